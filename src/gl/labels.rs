//! KHR_debug's labels of objects.

use super::prelude::*;
use super::shaders;

impl Context {
    fn visit_object_label(&mut self, identifier: GLenum, name: GLuint, visit: &mut dyn FnMut(&mut Vec<u8>)) -> Result {
        match identifier {
            GL_SHADER | GL_PROGRAM | GL_PROGRAM_PIPELINE => shaders::with_label(self, identifier, name, visit),
            GL_BUFFER => self.shared.buffers.lock().with_label(name, visit),
            GL_TEXTURE => self.shared.textures.lock().with_label(name, visit),
            GL_RENDERBUFFER => self.shared.renderbuffers.lock().with_label(name, visit),
            GL_FRAMEBUFFER => self.with_framebuffer_table(name, |table| table.with_label(name, visit)),
            GL_SAMPLER => self.shared.samplers.lock().with_label(name, visit),
            GL_VERTEX_ARRAY => self.arrays.objects.with_label(name, visit),
            GL_QUERY => self.queries.objects.with_label(name, visit),
            GL_TRANSFORM_FEEDBACK => self.feedback.objects.with_label(name, visit),
            GL_DISPLAY_LIST => self.shared.lists.lock().with_label(name, visit),
            _ => Err(Error::bad_enum("identifier", identifier)),
        }
    }

    /// With no `identifier`, the name is that of a sync object.
    fn visit_label(&mut self, identifier: Option<GLenum>, name: GLuint, visit: &mut dyn FnMut(&mut Vec<u8>)) -> Result {
        match identifier {
            Some(identifier) => self.visit_object_label(identifier, name, visit),
            None => self.shared.syncs.lock().with_label(name, visit),
        }
    }

    pub fn object_label(&mut self, identifier: Option<GLenum>, name: GLuint, text: &[u8]) -> Result {
        check(text.len() < limits::LABEL_LENGTH, "length", text.len() as f64, "be less than GL_MAX_LABEL_LENGTH")?;
        self.visit_label(identifier, name, &mut |label| text.clone_into(label))
    }

    pub fn get_object_label(&mut self, identifier: Option<GLenum>, name: GLuint) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        self.visit_label(identifier, name, &mut |label| text.clone_from(label))?;
        Ok(text)
    }
}

//! Lists the inputs of a program's first stage and the outputs of its last.

use super::executable::{Executable, Slot};
use super::leaves::Lister;
use super::{Resource, Result};
use crate::glsl::language::Stage;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::Storage;

pub fn list(executable: &Executable, storage: Storage, lister: &mut Lister) -> Result<Vec<Resource>> {
    let is_attribute = (executable.stage, storage) == (Stage::Vertex, Storage::Input);
    let is_color = (executable.stage, storage) == (Stage::Fragment, Storage::Output);
    let mut resources = Vec::new();
    for Slot { variable, active, location, .. } in executable.declared(storage) {
        if !(*active || (is_color && location.is_some())) || variable.semantic == Some(Semantic::SampleCount) {
            continue;
        }
        let first = if is_attribute || is_color { *location } else { variable.location };
        // All vertices have the same locations.
        let period = if variable.per_vertex && variable.member.is_none() {
            variable.vertex_type().locations()
        } else {
            usize::MAX
        };
        let mut attributes = 0;
        for leaf in lister.leaves(&variable.name, &variable.sized_type())? {
            let location_stride = match leaf.ty.shape() {
                Some(shape) if is_attribute => shape.columns.into(),
                _ => leaf.ty.locations() % period,
            };
            let location = first.map(|first| first + if is_attribute { attributes } else { leaf.location % period });
            attributes += location_stride * leaf.length.unwrap_or(1);
            let mut resource = Resource {
                location,
                location_stride,
                component: variable.component.unwrap_or(0),
                index: variable.index,
                is_patch: variable.is_patch(),
                ..leaf.resource()
            };
            resource.referenced[executable.stage] = true;
            resources.push(resource);
        }
    }
    Ok(resources)
}

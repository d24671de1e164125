//! The names of one kind of object.

use rustc_hash::FxHashMap;

use super::prelude::*;
use crate::image::OutOfMemory;

struct Entry<T> {
    /// Nothing while the name is only reserved.
    object: Option<T>,
    label: Vec<u8>,
}

pub struct NameTable<T> {
    entries: FxHashMap<GLuint, Entry<T>>,
    /// Fresh names count up from here, so a deleted name is not soon mistaken for a new object.
    last: GLuint,
}

impl<T> Default for NameTable<T> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), last: 0 }
    }
}

impl<T> NameTable<T> {
    /// Reserves `count` consecutive unused names, and gives the first.
    pub fn reserve(&mut self, count: usize) -> Result<GLuint> {
        OutOfMemory::check()?;
        self.entries.try_reserve(count)?;
        let count = GLuint::try_from(count).map_err(|_| Error::OUT_OF_MEMORY)?;
        let first = self.find_gap(self.last, count).or_else(|| self.find_gap(0, count)).ok_or(Error::OUT_OF_MEMORY)?;
        self.entries.extend((0..count).map(|index| (first + index, Entry { object: None, label: Vec::new() })));
        self.last = first - 1 + count;
        Ok(first)
    }

    fn find_gap(&self, mut after: GLuint, count: GLuint) -> Option<GLuint> {
        loop {
            let first = after.checked_add(1)?;
            match (first..=after.checked_add(count)?).rfind(|name| self.entries.contains_key(name)) {
                Some(used) => after = used,
                None => return Some(first),
            }
        }
    }

    /// The body of every `glGen*`.
    pub fn generate(&mut self, names: &mut [GLuint]) -> Result {
        let first = self.reserve(names.len())?;
        names.iter_mut().zip(first..=GLuint::MAX).for_each(|(slot, name)| *slot = name);
        Ok(())
    }

    /// Whether the name is reserved or has an object.
    pub fn is_used(&self, name: GLuint) -> bool {
        self.entries.contains_key(&name)
    }

    pub fn get(&self, name: GLuint) -> Option<&T> {
        self.entries.get(&name)?.object.as_ref()
    }

    pub fn objects(&self) -> impl Iterator<Item = &T> {
        self.entries.values().flat_map(|entry| &entry.object)
    }

    pub fn objects_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.entries.values_mut().flat_map(|entry| &mut entry.object)
    }

    pub fn get_mut(&mut self, name: GLuint) -> Option<&mut T> {
        self.entries.get_mut(&name)?.object.as_mut()
    }

    /// The object's slot, which reserves the name.
    pub fn slot(&mut self, name: GLuint) -> Result<&mut Option<T>> {
        if self.get(name).is_none() {
            OutOfMemory::check()?;
            self.entries.try_reserve(1)?;
        }
        Ok(&mut self.entries.entry(name).or_insert_with(|| Entry { object: None, label: Vec::new() }).object)
    }

    pub fn remove(&mut self, name: GLuint) -> Option<T> {
        self.entries.remove(&name)?.object
    }

    /// Frees a range of names, in time bounded by the size of the table.
    pub fn remove_range(&mut self, first: GLuint, count: usize) {
        if count > self.entries.len() {
            self.entries.retain(|&name, _| name < first || (name - first) as usize >= count);
        } else {
            (first..=GLuint::MAX).take(count).for_each(|name| drop(self.remove(name)));
        }
    }

    /// Lends out the debug label of an object.
    pub fn with_label(&mut self, name: GLuint, visit: &mut dyn FnMut(&mut Vec<u8>)) -> Result {
        let entry = self.entries.get_mut(&name).filter(|entry| entry.object.is_some());
        visit(&mut entry.ok_or(Error::value("name", name, "name an object of that type"))?.label);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_skip_names_that_the_program_chose() {
        let mut table = NameTable::default();
        *table.slot(3).unwrap() = Some(());
        assert_eq!(table.reserve(2), Ok(1));
        assert_eq!(table.reserve(4), Ok(4));
        table.last = GLuint::MAX - 1;
        assert_eq!(table.reserve(2), Ok(8));
    }
}

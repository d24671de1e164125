//! Hands out the locations of uniforms, and those of subroutine uniforms.

use super::leaves::unnamed_leaves;
use super::{Location, Resource, Result};
use crate::glsl::tree::Variable;

pub struct UniformLocations {
    pub table: Vec<Location>,
    limit: usize,
    first_free: usize,
}

impl UniformLocations {
    /// Sets aside those that the variables name, whether or not they are active.
    pub fn new<'a>(variables: impl Iterator<Item = &'a Variable>, limit: usize) -> Result<Self> {
        let mut locations = UniformLocations { table: Vec::new(), limit, first_free: 0 };
        for (variable, first) in variables.filter_map(|variable| Some((variable, variable.location?))) {
            let count: usize = unnamed_leaves(&variable.sized_type()).iter().map(|leaf| leaf.length.unwrap_or(1)).sum();
            if first + count > limit {
                return Err(format!("`{}` exceeds the limit of {limit} locations", variable.name));
            }
            if !locations.are_free(first, count) {
                return Err(format!("the uniform `{}` shares a location with another", variable.name));
            }
            locations.run(first, count).fill(Location::Inactive);
        }
        Ok(locations)
    }

    fn are_free(&self, first: usize, count: usize) -> bool {
        self.table.iter().skip(first).take(count).all(|&location| location == Location::Free)
    }

    fn run(&mut self, first: usize, count: usize) -> &mut [Location] {
        self.table.resize(self.table.len().max(first + count), Location::Free);
        &mut self.table[first..first + count]
    }

    /// Places the resources of one variable, which are the last in the list, from `first` on.
    pub fn place(&mut self, variable: &Variable, resources: &mut [Resource], first: usize) -> Result<()> {
        let count: usize = resources[first..].iter().map(|resource| resource.length.unwrap_or(1)).sum();
        self.first_free +=
            self.table.iter().skip(self.first_free).take_while(|&&location| location != Location::Free).count();
        let free = || (self.first_free..=self.limit.checked_sub(count)?).find(|&start| self.are_free(start, count));
        let mut next = variable
            .location
            .or_else(free)
            .ok_or_else(|| format!("the uniforms exceed the limit of {} locations", self.limit))?;
        for (uniform, resource) in resources.iter_mut().enumerate().skip(first) {
            let elements = resource.length.unwrap_or(1);
            self.run(next, elements)
                .iter_mut()
                .zip(0..)
                .for_each(|(location, element)| *location = Location::Taken { uniform: uniform as u32, element });
            resource.location = Some(next);
            next += elements;
        }
        Ok(())
    }
}

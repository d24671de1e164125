//! Finds a draw's vertex arrays and indices, and copies those that are in the program's own memory.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::Zeroable;

use super::{NO_DATA, Preparer};
use crate::image::OutOfMemory;
use crate::pipeline::layout::ArrayResource;
use crate::raster::chunk::Chunk;
use crate::raster::command::IndexData;
use crate::raster::draw::{Data, Geometry, Indices, VertexArray};

impl Preparer {
    /// Points the resources at the arrays that the current pipeline reads, copying those that are borrowed.
    pub fn bind_arrays<'a>(&mut self, geometry: &Geometry<'a>) -> Result<(), OutOfMemory> {
        self.staged.clear();
        let used = self.pipeline.as_ref().map_or(0, |pipeline| pipeline.attributes);
        let arrays = geometry.arrays.iter().filter(|array| used >> array.attribute.0 & 1 != 0);

        let wanted = |array: &VertexArray<'a>| -> Option<&'a [u8]> {
            let Data::Borrowed(bytes) = array.data else { return None };
            let range = geometry.elements_of(array.format);
            let end = range.end.saturating_sub(1) as usize * array.stride as usize + array.format.bytes();
            Some(bytes.get(range.start as usize * array.stride as usize..end.min(bytes.len())).unwrap_or_default())
        };

        // The host addresses of the last copy, and where it went.
        let mut copied = (0..0, 0);
        for array in arrays.clone() {
            let (address, length, first) = match (array.data, wanted(array)) {
                (Data::Shared(buffer, offset), _) => {
                    (buffer.address().expose_provenance().wrapping_add(offset), buffer.len().saturating_sub(offset), 0)
                }
                (_, bytes) => {
                    let bytes = bytes.unwrap_or_default();
                    let own = addresses(bytes);
                    if !(copied.0.start <= own.start && own.end <= copied.0.end) {
                        let all = arrays.clone().filter_map(wanted).map(addresses);
                        let span = all.fold(own.clone(), |span, other| {
                            match other.start < span.end && span.start < other.end {
                                true => span.start.min(other.start)..span.end.max(other.end),
                                false => span,
                            }
                        });
                        // SAFETY: the span is a union of overlapping slices, so every byte of it is borrowed.
                        let joined = unsafe {
                            std::slice::from_raw_parts(std::ptr::with_exposed_provenance(span.start), span.len())
                        };
                        copied = (span, self.stage(joined)?);
                    }
                    (copied.1 + (own.start - copied.0.start), bytes.len(), geometry.elements_of(array.format).start)
                }
            };
            self.resources.arrays[array.attribute.index()] =
                match length.min(u32::MAX as usize).checked_sub(array.format.bytes()) {
                    Some(room) => {
                        let last = (room as u32).checked_div(array.stride).unwrap_or(0);
                        let first =
                            if array.format.divisor == 0 { first } else { first.wrapping_sub(geometry.base_instance) };
                        ArrayResource { address: address as u64, stride: array.stride, first, last, padding: 0 }
                    }
                    None => ArrayResource {
                        address: NO_DATA.as_ptr().expose_provenance() as u64,
                        ..ArrayResource::zeroed()
                    },
                };
        }
        Ok(())
    }

    pub fn bind_indices(
        &mut self,
        Indices { size, base_vertex, data }: Indices,
        geometry: &Geometry,
    ) -> Result<IndexData, OutOfMemory> {
        let positions = |bytes: usize| u32::try_from(bytes / size as usize).unwrap_or(u32::MAX);
        Ok(match data {
            Data::Shared(buffer, offset) => {
                let bytes = buffer.get(offset..).unwrap_or_default();
                IndexData { address: addresses(bytes).start, size, base_vertex, readable: [0, positions(bytes.len())] }
            }
            Data::Borrowed(bytes) => {
                let ends = geometry.segments.iter().map(|segment| segment.first.saturating_add(segment.count));
                let end = ends.max().unwrap_or(0).min(positions(bytes.len()));
                let first = geometry.segments.iter().fold(end, |first, segment| first.min(segment.first));
                let address = self.stage(&bytes[first as usize * size as usize..end as usize * size as usize])?;
                IndexData { address, size, base_vertex, readable: [first, end] }
            }
        })
    }

    fn stage(&mut self, bytes: &[u8]) -> Result<usize, OutOfMemory> {
        let (address, block) = self.staging.copy(bytes)?;
        if self.staged.last().is_none_or(|last| !Arc::ptr_eq(last, block)) {
            self.staged.push(block.clone());
        }
        Ok(address)
    }

    pub fn hold_buffers(&self, chunk: &mut Chunk, geometry: &Geometry) {
        for data in geometry.arrays.iter().map(|array| array.data).chain(geometry.indices.map(|indices| indices.data)) {
            if let Data::Shared(buffer, _) = data {
                chunk.hold(buffer);
            }
        }
        self.staged.iter().for_each(|block| chunk.hold(block));
    }
}

fn addresses(bytes: &[u8]) -> Range<usize> {
    let start = bytes.as_ptr().expose_provenance();
    start..start + bytes.len()
}

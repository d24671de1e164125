//! Transform feedback and the counting of primitives.
//!
//! Chunks set their primitives aside as they are binned, in any order. The end of the scene appends them in order.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::buffer::{BufferRange, Writable};
use super::counter::Counter;
use crate::pipeline::shader::{CaptureBuffer, CaptureLayout};
use crate::pipeline::{CAPTURE_BUFFERS, VERTEX_STREAMS};

/// One recording, from its beginning to its end.
pub struct Recorder {
    pub layout: CaptureLayout,
    vertices: [AtomicUsize; VERTEX_STREAMS],
}

impl Recorder {
    pub fn new(layout: CaptureLayout) -> Arc<Recorder> {
        Arc::new(Recorder { layout, vertices: Default::default() })
    }

    /// Those written so far. Final once the ticket of a flush after the last draw is done.
    pub fn vertices(&self, stream: usize) -> usize {
        self.vertices[stream].load(Ordering::Relaxed)
    }
}

/// Where the primitives that leave a draw's last vertex stage are counted and written. Counters are by stream.
#[derive(Default)]
pub struct Feedback {
    pub generated: [Option<Arc<Counter>>; VERTEX_STREAMS],
    pub written: [Option<Arc<Counter>>; VERTEX_STREAMS],
    pub recorder: Option<Arc<Recorder>>,
    pub buffers: [Option<BufferRange>; CAPTURE_BUFFERS],
}

impl Feedback {
    fn targets(&self, stream: usize) -> impl Iterator<Item = (&CaptureBuffer, Option<&BufferRange>)> {
        let layouts = self.recorder.iter().flat_map(|recorder| &recorder.layout).zip(&self.buffers);
        let targets = layouts.filter_map(|(layout, range)| Some((layout.as_ref()?, range.as_ref())));
        targets.filter(move |(layout, _)| layout.stream == stream && layout.stride > 0)
    }

    /// The vertices of a stream that its buffers hold in all. `None` if it has no buffers.
    pub fn capacity(&self, stream: usize) -> Option<usize> {
        self.targets(stream)
            .map(|(layout, range)| range.map_or(0, |range| range.bytes().len()) / (4 * layout.stride))
            .min()
    }
}

/// Primitives of one kind and one stream, on their way to the buffers.
pub struct Capture {
    pub feedback: Arc<Feedback>,
    pub stream: usize,
    pub primitive_vertices: usize,
    pub primitives: usize,
    /// The exports of each vertex.
    pub words: Vec<u32>,
}

impl Capture {
    /// Appends the whole primitives that fit. Only one thread at a time may do this for a recorder.
    pub fn write(&self) {
        let (feedback, vertices) = (&self.feedback, self.primitives * self.primitive_vertices);
        let (Some(recorder), Some(capacity), 1..) = (&feedback.recorder, feedback.capacity(self.stream), vertices)
        else {
            return;
        };
        let before = recorder.vertices(self.stream);
        let primitives = self.primitives.min(capacity.saturating_sub(before) / self.primitive_vertices);
        let (fitting, vertex_words) = (primitives * self.primitive_vertices, self.words.len() / vertices);
        for (layout, range) in feedback.targets(self.stream).filter(|_| fitting > 0 && vertex_words > 0) {
            let Some(range) = range else { continue };
            let mut bytes = Writable(range.buffer.clone());
            let places =
                bytes[range.range.start..].as_chunks_mut().0[before * layout.stride..].chunks_exact_mut(layout.stride);
            for (place, vertex) in places.zip(self.words.chunks_exact(vertex_words)).take(fitting) {
                layout.words.iter().for_each(|&(export, word)| place[word] = vertex[usize::from(export)].to_ne_bytes());
            }
        }
        recorder.vertices[self.stream].store(before + fitting, Ordering::Relaxed);
        feedback.written[self.stream].iter().for_each(|counter| counter.add(primitives as u64));
    }
}

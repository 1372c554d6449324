//! What all mesh formats share: chunks are encoded side by side and appended in order.

use super::atomic::Pending;
use super::output::Slot;
use crate::base::{Progress, Result, Stage};
use crate::formats::facets::{Arrangement, Counts, MeshFormat};
use crate::mesh::{Chunk, Placement, Sink};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Read, Seek, Write};

pub(super) struct MeshFile<'a> {
    slot: &'a Slot,
    format: Box<dyn MeshFormat>,
    placement: Placement,
    pending: Pending,
    spool: Option<File>,
    counts: Counts,
    /// For the vertices and the facets of each chunk of a batch. Fresh memory would cost more than the encoding.
    buffers: Vec<[Vec<u8>; 2]>,
}

impl<'a> MeshFile<'a> {
    pub fn create(slot: &'a Slot, format: Box<dyn MeshFormat>, placement: Placement) -> Result<Self> {
        let (mut pending, counts) = (slot.open()?, Counts::default());
        pending.file.write_all(&format.head(&placement, counts)).map_err(|error| slot.error(error))?;
        let spool = (format.arrangement() == Arrangement::Sections).then(|| pending.sibling());
        let spool = spool.transpose().map_err(|error| slot.error(error))?;
        Ok(Self { slot, format, placement, pending, spool, counts, buffers: Vec::new() })
    }

    fn append(&mut self, chunks: &[Chunk]) -> io::Result<()> {
        self.buffers.resize_with(chunks.len(), Default::default);
        self.buffers.par_iter_mut().zip(chunks).for_each(|([vertices, facets], chunk)| {
            vertices.clear();
            facets.clear();
            self.format.vertices(chunk, &self.placement, vertices);
            self.format.facets(chunk, &self.placement, facets);
        });
        for ([vertices, facets], chunk) in self.buffers.iter().zip(chunks) {
            self.pending.file.write_all(vertices)?;
            self.spool.as_mut().unwrap_or(&mut self.pending.file).write_all(facets)?;
            self.counts.vertices += chunk.fresh.len() as u64;
            self.counts.facets += chunk.facets.len() as u64;
        }
        Ok(())
    }

    pub fn finish(mut self, progress: &Progress) -> Result<Pending> {
        let file = &mut self.pending.file;
        let mut complete = || {
            file.write_all(self.format.middle().as_bytes())?;
            if let Some(mut spool) = self.spool.take() {
                spool.rewind()?;
                io::copy(&mut spool, file)?;
            }
            file.write_all(self.format.tail().as_bytes())?;
            file.rewind()?;
            file.write_all(&self.format.head(&self.placement, self.counts))
        };
        complete().map_err(|error| self.slot.error(error))?;
        let Some(pack) = self.format.packing() else { return Ok(self.pending) };
        self.slot.fill(|out| {
            let file = &mut self.pending.file;
            let size = file.metadata()?.len();
            file.rewind()?;
            pack(&mut Watched { file, done: 0, size, progress }, size, out)
        })
    }
}

/// A file that reports how much of it has been read.
struct Watched<'a> {
    file: &'a mut File,
    done: u64,
    size: u64,
    progress: &'a Progress,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.done += count as u64;
        self.progress.step(Stage::Packing, self.done, Some(self.size))?;
        Ok(count)
    }
}

impl Sink for Vec<MeshFile<'_>> {
    fn is_indexed(&self) -> bool {
        self.iter().any(|file| file.format.arrangement() != Arrangement::Loose)
    }

    fn wants_normals(&self) -> bool {
        self.iter().any(|file| file.format.wants_normals())
    }

    fn take(&mut self, chunks: &[Chunk]) -> Result<()> {
        self.iter_mut().try_for_each(|file| {
            file.format.prepare(chunks, &file.placement)?;
            file.append(chunks).map_err(|error| file.slot.error(error))
        })
    }
}

//! What all mesh formats share: chunks are encoded side by side and appended in order.

use super::atomic::StagedFile;
use super::output::Stager;
use crate::base::{Progress, Result, Stage, parallel};
use crate::formats::facets::{MeshCounts, MeshEncoder, MeshLayout};
use crate::mesh::{Chunk, ChunkSink, OutputTransform};
use std::fs::File;
use std::io::{self, Read, Seek, Write};

/// A mesh that is being written.
pub(super) struct MeshFile<'a> {
    stager: &'a Stager,
    encoder: Box<dyn MeshEncoder>,
    placement: OutputTransform,
    staged: StagedFile,
    /// Holds the facets until all vertices are written, if the format wants them in that order.
    facet_spool: Option<File>,
    counts: MeshCounts,
    /// For the vertices and the facets of each chunk of a batch. Fresh memory would cost more than the encoding.
    buffers: Vec<[Vec<u8>; 2]>,
}

impl<'a> MeshFile<'a> {
    pub fn create(stager: &'a Stager, encoder: Box<dyn MeshEncoder>, placement: OutputTransform) -> Result<Self> {
        let mut staged = stager.create_empty()?;
        let counts = MeshCounts::default();
        staged.file.write_all(&encoder.head(&placement, counts)).map_err(|error| stager.error(error))?;
        let facet_spool = (encoder.arrangement() == MeshLayout::Sections).then(|| staged.scratch_file());
        let facet_spool = facet_spool.transpose().map_err(|error| stager.error(error))?;
        Ok(Self { stager, encoder, placement, staged, facet_spool, counts, buffers: Vec::new() })
    }

    fn append(&mut self, chunks: &[Chunk]) -> io::Result<()> {
        self.buffers.resize_with(chunks.len(), Default::default);
        parallel::tasks(self.buffers.iter_mut().zip(chunks), |([vertices, facets], chunk)| {
            vertices.clear();
            facets.clear();
            self.encoder.vertices(chunk, &self.placement, vertices);
            self.encoder.facets(chunk, &self.placement, facets);
        });
        for ([vertices, facets], chunk) in self.buffers.iter().zip(chunks) {
            self.staged.file.write_all(vertices)?;
            self.facet_spool.as_mut().unwrap_or(&mut self.staged.file).write_all(facets)?;
            self.counts.vertices += chunk.new_vertices.len() as u64;
            self.counts.facets += chunk.facets.len() as u64;
        }
        Ok(())
    }

    /// Joins the sections, writes the header again with the true counts, and packs the result if the format asks.
    pub fn finish(mut self, progress: &Progress) -> Result<StagedFile> {
        let file = &mut self.staged.file;
        let mut complete = || {
            file.write_all(self.encoder.middle().as_bytes())?;
            if let Some(mut facet_spool) = self.facet_spool.take() {
                facet_spool.rewind()?;
                io::copy(&mut facet_spool, file)?;
            }
            file.write_all(self.encoder.tail().as_bytes())?;
            file.rewind()?;
            file.write_all(&self.encoder.head(&self.placement, self.counts))
        };
        complete().map_err(|error| self.stager.error(error))?;
        let Some(pack) = self.encoder.packing() else { return Ok(self.staged) };
        self.stager.stage(|out| {
            let file = &mut self.staged.file;
            let size = file.metadata()?.len();
            file.rewind()?;
            pack(&mut ProgressReader { file, done: 0, size, progress }, size, out)
        })
    }
}

/// Reports how much of a file has been read. A cancellation leaves it inside an `io::Error`, which stops the packing.
struct ProgressReader<'a> {
    file: &'a mut File,
    done: u64,
    size: u64,
    progress: &'a Progress,
}

impl Read for ProgressReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.done += count as u64;
        self.progress.step(Stage::Packing, self.done, Some(self.size))?;
        Ok(count)
    }
}

impl ChunkSink for Vec<MeshFile<'_>> {
    fn is_indexed(&self) -> bool {
        self.iter().any(|file| file.encoder.arrangement() != MeshLayout::Unindexed)
    }

    fn wants_normals(&self) -> bool {
        self.iter().any(|file| file.encoder.wants_normals())
    }

    fn take(&mut self, chunks: &[Chunk]) -> Result<()> {
        for file in self {
            file.encoder.prepare(chunks, &file.placement)?;
            file.append(chunks).map_err(|error| file.stager.error(error))?;
        }
        Ok(())
    }
}

//! Collecting the features of a drawing or a GIS file by layer.

use super::{Layer, LayerContent};
use crate::crs::DeclaredCrs;
use std::collections::HashMap;

/// Sorts the things in a drawing or a GIS file into layers, as a reader meets them.
pub(crate) struct LayerCollector {
    /// What each layer starts as.
    blank: Layer,
    layers: Vec<Layer>,
    /// For each name, the indices of its layers: one for each kind of content.
    by_name: HashMap<String, Vec<usize>>,
}

impl LayerCollector {
    /// For a file whose features are counted. `format` is its format in words.
    pub fn in_binary(file: &str, format: impl Into<String>) -> Self {
        let mut blank = Layer { is_from_drawing: true, ..Layer::in_file(file) };
        blank.table.summary.format = format.into();
        Self { blank, layers: Vec::new(), by_name: HashMap::new() }
    }

    /// For a file whose features are known by their lines of text.
    pub fn in_text(file: &str, format: impl Into<String>) -> Self {
        let mut layers = Self::in_binary(file, format);
        layers.blank.table.is_binary = false;
        layers
    }

    pub fn points(&mut self, name: &str) -> &mut Layer {
        self.find_or_add(name, LayerContent::Points)
    }

    pub fn lines(&mut self, name: &str) -> &mut Layer {
        self.find_or_add(name, LayerContent::Lines)
    }

    pub fn tin(&mut self, name: &str) -> &mut Layer {
        self.find_or_add(name, LayerContent::Tin(Vec::new()))
    }

    /// The layer with this name and this kind of content, which is made if it is new.
    fn find_or_add(&mut self, name: &str, content: LayerContent) -> &mut Layer {
        let is_alike =
            |&index: &usize| std::mem::discriminant(&self.layers[index].content) == std::mem::discriminant(&content);
        let known = self.by_name.get(name).and_then(|all| all.iter().copied().find(is_alike));
        let index = known.unwrap_or_else(|| {
            self.by_name.entry(name.into()).or_default().push(self.layers.len());
            self.layers.push(Layer { name: name.into(), content, ..self.blank.clone() });
            self.layers.len() - 1
        });
        &mut self.layers[index]
    }

    /// The layers, each with what the file declares. There is at least one, which can carry the file's warnings.
    pub fn finish(mut self, declared: &DeclaredCrs) -> Vec<Layer> {
        if self.layers.is_empty() {
            self.layers.push(self.blank);
        }
        for layer in &mut self.layers {
            layer.table.declared = declared.clone();
        }
        self.layers
    }
}

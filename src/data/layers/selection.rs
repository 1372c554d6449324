//! Which layers of a file are used, and why the others are not.
//!
//! Names choose first, and otherwise all that is visible counts. For points, a file's TIN then pushes the rest aside,
//! and layers without heights are left out among those that have some.

use super::zero_heights::{clear_placeholder_zeros, contours_reach_zero};
use super::{Layer, LayerContent};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Message, Result, Warning, message};
use crate::data::{LayerSummary, NameFilter, ReadOptions, comma_list, printable_name};
use std::collections::HashSet;

/// The layers of one file, on their way to being chosen.
pub(crate) struct LayerSelection {
    file: String,
    /// Those that are still chosen.
    pub layers: Vec<Layer>,
    /// Every layer of the file, whether it is still chosen or not.
    pub listing: Vec<LayerSummary>,
    /// Of the file as a whole, and of all its layers.
    pub warnings: Vec<Warning>,
    /// The user named the layers, as in `FILE#NAME`.
    is_by_name: bool,
}

/// The error for a name that none of a file's parts has.
pub(crate) fn unknown_name_error(file: &str, name: &str, present: Vec<String>) -> Failure {
    let problem = if present.is_empty() {
        format!("it has no named parts, so #{} chooses nothing; leave that out", printable_name(name))
    } else {
        let present = comma_list(present.iter().map(|name| printable_name(name)));
        format!("it has nothing called {}; it holds {present}", printable_name(name))
    };
    Failure::in_file(file, problem).because(Cause::UnknownName { names: present })
}

fn has_nonzero_heights(layer: &Layer) -> bool {
    layer.heights().magnitude() > 0.0
}

impl LayerSelection {
    /// The layers that are named, or else the visible ones.
    pub fn new(file: &str, mut layers: Vec<Layer>, names: &NameFilter) -> Self {
        let warnings = layers.iter_mut().flat_map(|layer| std::mem::take(&mut layer.table.warnings)).collect();
        let listing = layers.iter().map(Layer::summary).collect();
        layers.retain(|layer| if names.is_empty() { !layer.is_hidden } else { names.includes(&layer.name) });
        Self { file: file.into(), layers, listing, warnings, is_by_name: !names.is_empty() }
    }

    /// The names of all the file's layers.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.listing.iter().map(|layer| layer.name.as_str()).filter(|name| !name.is_empty())
    }

    /// An error that goes on to say what the file does hold.
    pub fn error(&self, problem: impl Into<Message>) -> Failure {
        let line = |layer: &LayerSummary| format!("{layer}{}", if layer.is_hidden { ", hidden" } else { "" });
        let present = self.listing.iter().filter(|layer| layer.count > 0 || !layer.name.is_empty());
        let present = comma_list(present.map(|layer| format!("[{}]", line(layer))));
        let mut sentences = vec![problem.into()];
        if !present.is_empty() {
            sentences.push(message!("it holds {}", present));
        }
        let remarks = self.warnings.iter().filter(|warning| matches!(warning.why(), Cause::LeftOut { .. }));
        sentences.extend(remarks.map(|warning| warning.sentence().to_owned()));
        Failure::in_file(&self.file, Message::join(sentences, "; "))
    }

    /// Keeps the layers of lines and of triangles. A TIN stands for its outline, if there are no lines.
    pub fn keep_lines(&mut self) {
        let guessed = clear_placeholder_zeros(&mut self.layers);
        if guessed > 0 {
            let remark = format!(
                "a height of 0 is taken for none on {}, since the other lines are far from it; to keep it, give \
                 those lines as FILE#LAYER@0, or as rows of x,y,z",
                counted(guessed, "line")
            );
            self.warnings.push(Warning::in_file(&self.file, Cause::BadContent, remark));
        }

        let has_lines = self.layers.iter().any(|layer| layer.content == LayerContent::Lines && layer.has_rows());
        self.layers.retain(|layer| match layer.content {
            LayerContent::Lines => layer.has_rows(),
            LayerContent::Tin(_) => !has_lines && layer.has_rows(),
            _ => false,
        });
    }

    /// Keeps the layers of points, or if there are none the lines, whatever their heights.
    pub fn keep_places(&mut self) {
        let has_points =
            self.layers.iter().any(|layer| layer.content == LayerContent::Points && !layer.table.points.is_empty());
        self.layers.retain(|layer| layer.content == LayerContent::Points || !has_points);
    }

    /// Keeps the layers that give the ground, and marks them in the listing.
    pub fn keep_heights(&mut self, options: &ReadOptions) -> Result<()> {
        let has_fixed_height = self.layers.iter().any(|layer| layer.table.topology.fixed_height.is_some());
        if has_fixed_height || self.layers.iter().any(|layer| layer.is_from_drawing) || self.layers.is_empty() {
            self.layers.retain(Layer::has_rows);
            if self.layers.is_empty() {
                let has_hidden = self.listing.iter().any(|entry| entry.is_hidden);
                let which = if has_hidden { " that are visible or chosen" } else { "" };
                return Err(self.error(format!("it has no points{which}")).because(Cause::NoArea));
            }
            if !has_fixed_height {
                self.prefer_tins();
                self.clear_nodata_heights(options);
                self.leave_out_flat_layers()?;
            }
        }
        let used: HashSet<_> = self.layers.iter().map(Layer::summary).map(|entry| (entry.name, entry.kind)).collect();
        for entry in &mut self.listing {
            entry.is_used = used.contains(&(entry.name.clone(), entry.kind));
        }
        Ok(())
    }

    /// The rest of a file with a TIN is what that was made from, or is drawn on it. A few faces among many points are
    /// something else, such as a roof.
    fn prefer_tins(&mut self) {
        /// Contours have many more vertices than the TIN that they were drawn from, but not this many times as many.
        const MAX_VERTEX_RATIO: usize = 200;
        let is_tin = |layer: &Layer| matches!(&layer.content, LayerContent::Tin(faces) if !faces.is_empty());
        let tin_names: Vec<String> =
            self.layers.iter().filter(|layer| is_tin(layer)).map(|layer| layer.name.clone()).collect();
        if tin_names.is_empty() {
            return;
        }
        let mut tin_vertices = 0;
        let mut other_vertices = 0;
        for layer in self.layers.iter().filter(|layer| has_nonzero_heights(layer)) {
            if is_tin(layer) {
                tin_vertices += layer.table.points.len();
            } else {
                other_vertices += layer.table.points.len();
            }
        }
        if tin_vertices * MAX_VERTEX_RATIO < other_vertices && !self.is_by_name {
            let names = comma_list(tin_names.iter().map(|name| printable_name(name)));
            let remark =
                format!("left out the few or flat triangles of {names}; #NAME after the file's name chooses layers");
            self.warnings.push(Warning::in_file(&self.file, Cause::LeftOut { count: tin_vertices as u64 }, remark));
            self.layers.retain(|layer| !is_tin(layer));
        } else {
            // Other layers stay only if they were named, and by another name than a TIN's.
            let tin_names: HashSet<String> = tin_names.into_iter().collect();
            self.layers.retain(|layer| is_tin(layer) || self.is_by_name && !tin_names.contains(&layer.name));
        }
    }

    /// Sets to NaN the heights that mean "no data" among the points and lines of a drawing.
    fn clear_nodata_heights(&mut self, options: &ReadOptions) {
        for layer in self
            .layers
            .iter_mut()
            .filter(|layer| layer.is_from_drawing && !matches!(layer.content, LayerContent::Tin(_)))
        {
            for point in layer.table.points.iter_mut().filter(|point| options.is_nodata(point.z)) {
                point.z = f64::NAN;
            }
        }
    }

    /// Leaves out the layers that have no heights, or are wholly at 0, as long as others have heights.
    fn leave_out_flat_layers(&mut self) -> Result<()> {
        // One with nothing but damaged rows stays, so that those are named.
        let has_heights = |layer: &Layer| has_nonzero_heights(layer) || layer.table.points.is_empty();
        let is_at_zero = |layer: &Layer| layer.heights().magnitude() == 0.0;
        let is_flat_drawing = !self.layers.iter().any(has_heights);
        if is_flat_drawing && !self.layers.iter().any(|layer| is_at_zero(layer) && layer.content != LayerContent::Lines)
        {
            return Err(self.no_heights_error());
        }
        let are_contours = contours_reach_zero(&self.layers);
        let mut kept = Vec::new();
        let mut left_out = Vec::new();
        for (layer, is_contour) in std::mem::take(&mut self.layers).into_iter().zip(are_contours) {
            let is_zero_meant = is_flat_drawing || self.is_by_name || is_contour;
            if !layer.is_from_drawing || has_heights(&layer) || is_at_zero(&layer) && is_zero_meant {
                kept.push(layer);
            } else {
                left_out.push(layer);
            }
        }
        self.warn_of_flat_layers(&left_out);
        // What is wholly at 0 and stays is meant to be there, so its zeros are not cleared below.
        for layer in kept.iter_mut().filter(|layer| is_at_zero(layer)) {
            layer.is_from_drawing = false;
        }
        if is_flat_drawing && kept.iter().any(|layer| !matches!(layer.content, LayerContent::Tin(_))) {
            let mut remark = Message::from("every height is 0, as in a flat drawing");
            if let Some(remedy) = self.field_remedy() {
                remark = remark + "; " + remedy;
            }
            self.warnings.push(Warning::in_file(&self.file, Cause::BadContent, remark));
        }
        clear_placeholder_zeros(&mut kept);
        self.layers = kept;
        Ok(())
    }

    fn warn_of_flat_layers(&mut self, flat: &[Layer]) {
        if flat.is_empty() {
            return;
        }
        let mut seen = HashSet::new();
        let repeated_names: HashSet<&str> = self.names().filter(|&name| !seen.insert(name)).collect();
        let describe = |layer: &Layer| {
            let kind = layer.summary().kind;
            if layer.name.is_empty() {
                format!("its {kind}")
            } else if repeated_names.contains(layer.name.as_str()) {
                format!("the {kind} of {}", printable_name(&layer.name))
            } else {
                printable_name(&layer.name)
            }
        };
        let remark = format!(
            "left out {} without heights or wholly at 0: {}; #NAME after the file's name chooses layers, and \
             #NAME@Z gives one a height, such as @0 for a shore",
            counted(flat.len() as u64, "layer"),
            comma_list(flat.iter().map(describe))
        );
        let count = flat.iter().map(|layer| layer.table.points.len() as u64).sum();
        self.warnings.push(Warning::in_file(&self.file, Cause::LeftOut { count }, remark));
    }

    /// How to take heights from a field, if there are fields.
    fn field_remedy(&self) -> Option<Message> {
        let fields = comma_list(self.listing.iter().flat_map(|layer| &layer.fields).map(ToString::to_string));
        (!fields.is_empty()).then(|| {
            message!("take them from a field with --columns z=FIELD or depth=FIELD; its fields are {}", fields)
        })
    }

    fn no_heights_error(&self) -> Failure {
        let labels = self.listing.iter().flat_map(|layer| &layer.fields).map(|field| field.name.clone()).collect();
        let remedy = self.field_remedy().unwrap_or_else(|| "export it with z values".into());
        let hint = "if it is all at one height, as a shore is, put that after its name, as in FILE@0";
        let problem = format!("it has no heights, or only the 0 that drawings write for none; {hint}; otherwise");
        self.error(message!("{} {}", problem, remedy)).because(Cause::MissingColumn { labels })
    }
}

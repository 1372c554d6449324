//! Which layers of a file are used, and why the others are not.
//!
//! Names choose first, and otherwise all that is visible counts. For points, a file's TIN then pushes the rest aside,
//! and layers without heights are left out among those that have some.

use super::drawn::{doubt_zeros, reach_zero};
use super::listing::{listed, shown};
use super::{Holds, Layer, LayerSummary, Names, ReadOptions};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Message, Result, Warning, message};
use std::collections::HashSet;

/// The layers of one file, on their way to being chosen.
pub(crate) struct Choice {
    file: String,
    pub layers: Vec<Layer>,
    /// Every layer of the file, whether it is still chosen or not.
    pub listing: Vec<LayerSummary>,
    /// Of the file as a whole, and of all its layers.
    pub warnings: Vec<Warning>,
    is_by_name: bool,
}

/// The error for a name that none of a file's parts has.
pub(crate) fn unknown_name(file: &str, name: &str, present: Vec<String>) -> Failure {
    let problem = match present.is_empty() {
        true => format!("it has no named parts, so #{} chooses nothing; leave that out", shown(name)),
        false => {
            let present = listed(present.iter().map(|name| shown(name)));
            format!("it has nothing called {}; it holds {present}", shown(name))
        }
    };
    Failure::in_file(file, problem).because(Cause::UnknownName { names: present })
}

impl Choice {
    /// The layers that are named, or else the visible ones.
    pub fn new(file: &str, mut layers: Vec<Layer>, names: &Names) -> Self {
        let warnings = layers.iter_mut().flat_map(|layer| std::mem::take(&mut layer.rows.warnings)).collect();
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
        let present = listed(present.map(|layer| format!("[{}]", line(layer))));
        let mut sentences = vec![problem.into()];
        sentences.extend((!present.is_empty()).then(|| message!("it holds {}", present)));
        let remarks = self.warnings.iter().filter(|warning| matches!(warning.why(), Cause::LeftOut { .. }));
        sentences.extend(remarks.map(|warning| warning.sentence().to_owned()));
        Failure::in_file(&self.file, Message::join(sentences, "; "))
    }

    /// Keeps the layers of lines and of triangles. A TIN stands for its outline, if there are no lines.
    pub fn keep_lines(&mut self) {
        let guessed = doubt_zeros(&mut self.layers);
        if guessed > 0 {
            let remark = format!(
                "a height of 0 is taken for none on {}, since the other lines are far from it; to keep it, give \
                 those lines as FILE#LAYER@0, or as rows of x,y,z",
                counted(guessed, "line")
            );
            self.warnings.push(Warning::in_file(&self.file, Cause::BadContent, remark));
        }
        let has_content = |layer: &Layer| !layer.rows.points.is_empty() || layer.rows.skipped_count() > 0;
        let has_lines = self.layers.iter().any(|layer| layer.holds == Holds::Lines && has_content(layer));
        self.layers.retain(|layer| match layer.holds {
            Holds::Lines => has_content(layer),
            Holds::Tin(_) => !has_lines && has_content(layer),
            _ => false,
        });
    }

    /// Keeps the layers of points, or if there are none the lines, whatever their heights.
    pub fn keep_places(&mut self) {
        let has_points = self.layers.iter().any(|layer| layer.holds == Holds::Points && !layer.rows.points.is_empty());
        self.layers.retain(|layer| layer.holds == Holds::Points || !has_points);
    }

    /// Keeps the layers that give the ground.
    pub fn keep_heights(&mut self, options: &ReadOptions) -> Result<()> {
        let is_levelled = self.layers.iter().any(|layer| layer.rows.structure.level.is_some());
        if is_levelled || self.layers.iter().any(|layer| layer.is_drawn) || self.layers.is_empty() {
            self.layers.retain(|layer| !layer.rows.points.is_empty() || layer.rows.skipped_count() > 0);
            if self.layers.is_empty() {
                let remedy =
                    if self.listing.iter().any(|it| it.is_hidden) { " that are visible or chosen" } else { "" };
                return Err(self.error(&format!("it has no points{remedy}")).because(Cause::NoArea));
            }
            if !is_levelled {
                self.prefer_tins();
                self.leave_out_flat_layers(options)?;
            }
        }
        let used: HashSet<_> = self.layers.iter().map(Layer::summary).map(|it| (it.name, it.kind)).collect();
        self.listing.iter_mut().for_each(|entry| entry.is_used = used.contains(&(entry.name.clone(), entry.kind)));
        Ok(())
    }

    /// The rest of a file with a TIN is what that was made from, or is drawn on it. A few faces among many points are
    /// something else, such as a roof.
    fn prefer_tins(&mut self) {
        /// Contours have many more vertices than the TIN that they were drawn from, but not this many times as many.
        const FEW: usize = 200;
        let is_tin = |layer: &Layer| matches!(&layer.holds, Holds::Tin(faces) if !faces.is_empty());
        let is_raised = |layer: &&Layer| layer.heights().magnitude() > 0.0;
        let count = |tins: bool| -> usize {
            let layers = self.layers.iter().filter(is_raised).filter(|layer| is_tin(layer) == tins);
            layers.map(|layer| layer.rows.points.len()).sum()
        };
        let (corners, others) = (count(true), count(false));
        let tin_names: Vec<String> = self.layers.iter().filter(|it| is_tin(it)).map(|it| it.name.clone()).collect();
        if tin_names.is_empty() {
            return;
        } else if corners * FEW < others && !self.is_by_name {
            let names = listed(tin_names.iter().map(|name| shown(name)));
            let remark =
                format!("left out the few or flat triangles of {names}; #NAME after the file's name chooses layers");
            self.warnings.push(Warning::in_file(&self.file, Cause::LeftOut { count: corners as u64 }, remark));
            return self.layers.retain(|layer| !is_tin(layer));
        }
        let (is_by_name, tin_names) = (self.is_by_name, HashSet::<String>::from_iter(tin_names));
        self.layers.retain(|layer| is_tin(layer) || is_by_name && !tin_names.contains(&layer.name));
    }

    /// Leaves out the layers that have no heights, or are wholly at 0, as long as others have heights.
    fn leave_out_flat_layers(&mut self, options: &ReadOptions) -> Result<()> {
        for layer in self.layers.iter_mut().filter(|layer| layer.is_drawn && !matches!(layer.holds, Holds::Tin(_))) {
            layer
                .rows
                .points
                .iter_mut()
                .filter(|point| options.is_nodata(point.z))
                .for_each(|point| point.z = f64::NAN);
        }
        // One with nothing but damaged rows stays, so that those are named.
        let is_raised = |layer: &Layer| layer.heights().magnitude() > 0.0 || layer.rows.points.is_empty();
        let is_level = |layer: &Layer| layer.heights().magnitude() == 0.0;
        let has_raised = self.layers.iter().any(is_raised);
        if !has_raised && !self.layers.iter().any(|layer| is_level(layer) && layer.holds != Holds::Lines) {
            return Err(self.without_heights());
        }
        let (mut kept, mut flat, are_contours) = (Vec::new(), Vec::new(), reach_zero(&self.layers));
        for (layer, is_contour) in std::mem::take(&mut self.layers).into_iter().zip(are_contours) {
            let is_meant = !has_raised || self.is_by_name || is_contour;
            let stays = !layer.is_drawn || is_raised(&layer) || is_level(&layer) && is_meant;
            if stays { kept.push(layer) } else { flat.push(layer) }
        }
        self.warn_of(&flat);
        // What is wholly at 0 and stays is meant to be there.
        kept.iter_mut().filter(|layer| is_level(layer)).for_each(|layer| layer.is_drawn = false);
        if !has_raised && kept.iter().any(|layer| !matches!(layer.holds, Holds::Tin(_))) {
            let remark = Message::join(
                ["every height is 0, as in a flat drawing".into()].into_iter().chain(self.field_remedy()),
                "; ",
            );
            self.warnings.push(Warning::in_file(&self.file, Cause::BadContent, remark));
        }
        doubt_zeros(&mut kept);
        self.layers = kept;
        Ok(())
    }

    fn warn_of(&mut self, flat: &[Layer]) {
        let count = flat.iter().map(|layer| layer.rows.points.len() as u64).sum();
        let mut seen = HashSet::new();
        let shared: HashSet<&str> = self.names().filter(|&name| !seen.insert(name)).collect();
        let name = |layer: &Layer| {
            let kind = layer.summary().kind;
            match (layer.name.is_empty(), shared.contains(layer.name.as_str())) {
                (true, _) => format!("its {kind}"),
                (_, true) => format!("the {kind} of {}", shown(&layer.name)),
                _ => shown(&layer.name),
            }
        };
        if !flat.is_empty() {
            let remark = format!(
                "left out {} without heights or wholly at 0: {}; #NAME after the file's name chooses layers, and \
                 #NAME@Z gives one a height, such as @0 for a shore",
                counted(flat.len() as u64, "layer"),
                listed(flat.iter().map(name))
            );
            self.warnings.push(Warning::in_file(&self.file, Cause::LeftOut { count }, remark));
        }
    }

    /// How to take heights from a field, if there are fields.
    fn field_remedy(&self) -> Option<Message> {
        let fields = listed(self.listing.iter().flat_map(|layer| &layer.fields).map(ToString::to_string));
        (!fields.is_empty()).then(|| {
            message!("take them from a field with --columns z=FIELD or depth=FIELD; its fields are {}", fields)
        })
    }

    fn without_heights(&self) -> Failure {
        let labels = self.listing.iter().flat_map(|layer| &layer.fields).map(|field| field.name.clone()).collect();
        let remedy = self.field_remedy().unwrap_or_else(|| "export it with z values".into());
        let level = "if it is all at one height, as a shore is, put that after its name, as in FILE@0";
        let problem = format!("it has no heights, or only the 0 that drawings write for none; {level}; otherwise");
        self.error(message!("{} {}", problem, remedy)).because(Cause::MissingColumn { labels })
    }
}

//! One pass through a KML file, which collects its folders and placemarks.

use super::geometry::{Part, add_parts};
use crate::base::Result;
use crate::formats::features::point_label::{LabelField, PointLabel};
use crate::formats::xml::{Element, XmlReader, layer_name};

/// A `Folder` or a `Document`.
pub(super) struct Folder {
    pub name: String,
    pub is_hidden: bool,
    parent: Option<usize>,
}

/// One attribute of a placemark.
pub(super) struct Field {
    pub name: String,
    pub value: String,
}

#[derive(Default)]
pub(super) struct Placemark {
    pub name: String,
    pub is_hidden: bool,
    /// Its extended data, and then its name and description, where some programs put a contour's height.
    pub fields: Vec<Field>,
    pub parts: Vec<Part>,
    folder: Option<usize>,
}

impl Placemark {
    /// The name and the code of its points. A description in HTML is no code.
    pub fn label(&self) -> PointLabel<'_> {
        let mut label = PointLabel::default();
        // Its own name goes before any in its extended data.
        label.offer(LabelField::Name(0), self.name.as_str().into());
        for field in &self.fields {
            if let Some(label_field) = LabelField::named(&field.name)
                && !field.value.contains('<')
            {
                label.offer(label_field, field.value.as_str().into());
            }
        }
        label
    }
}

#[derive(Default)]
pub(super) struct Document {
    folders: Vec<Folder>,
    /// Those that have a geometry.
    pub placemarks: Vec<Placemark>,
    /// The counts of `NetworkLink` and `Model` elements, which are not read.
    pub links: u64,
    pub models: u64,
}

impl Document {
    pub fn read(xml: &mut XmlReader, root: &Element) -> Result<Self> {
        let mut document = Self::default();
        document.add(xml, root, None)?;
        Ok(document)
    }

    /// The folders around a placemark, from the innermost outward.
    pub fn folders_of(&self, placemark: &Placemark) -> impl Iterator<Item = &Folder> {
        std::iter::successors(placemark.folder, |&n| self.folders[n].parent).map(|n| &self.folders[n])
    }

    pub fn hides(&self, placemark: &Placemark) -> bool {
        placemark.is_hidden || self.folders_of(placemark).any(|folder| folder.is_hidden)
    }

    fn add(&mut self, xml: &mut XmlReader, element: &Element, folder: Option<usize>) -> Result<()> {
        match element.name.as_str() {
            "kml" | "Document" | "Folder" => self.add_folder(xml, element, folder)?,
            "Placemark" => self.add_placemark(xml, element, folder)?,
            "NetworkLink" => self.links += 1,
            _ => {}
        }
        Ok(())
    }

    fn add_folder(&mut self, xml: &mut XmlReader, element: &Element, parent: Option<usize>) -> Result<()> {
        let index = self.folders.len();
        self.folders.push(Folder { name: String::new(), is_hidden: false, parent });
        while let Some(child) = xml.child(element)? {
            match child.name.as_str() {
                "name" => self.folders[index].name = layer_name(&xml.text(&child)?),
                "visibility" => self.folders[index].is_hidden = is_false(&xml.text(&child)?),
                _ => self.add(xml, &child, Some(index))?,
            }
        }
        Ok(())
    }

    fn add_placemark(&mut self, xml: &mut XmlReader, element: &Element, folder: Option<usize>) -> Result<()> {
        let mut placemark = Placemark { folder, ..Placemark::default() };
        let mut description = String::new();
        while let Some(child) = xml.child(element)? {
            match child.name.as_str() {
                "name" => placemark.name = layer_name(&xml.text(&child)?),
                "description" => description = xml.text(&child)?,
                "visibility" => placemark.is_hidden = is_false(&xml.text(&child)?),
                "ExtendedData" => add_fields(xml, &child, &mut placemark.fields)?,
                _ => add_parts(xml, &child, &mut placemark.parts, &mut self.models)?,
            }
        }
        placemark.fields.extend(table_rows(&description));
        for (name, value) in [("name", &placemark.name), ("description", &description)] {
            if !value.is_empty() {
                placemark.fields.push(Field { name: name.into(), value: layer_name(value) });
            }
        }
        if !placemark.parts.is_empty() {
            self.placemarks.push(placemark);
        }
        Ok(())
    }
}

fn is_false(flag: &str) -> bool {
    flag == "0" || flag.eq_ignore_ascii_case("false")
}

/// `Data`, the `SimpleData` in `SchemaData`, and elements of a program's own.
fn add_fields(xml: &mut XmlReader, element: &Element, fields: &mut Vec<Field>) -> Result<()> {
    while let Some(child) = xml.child(element)? {
        let name = layer_name(child.get("name").unwrap_or(&child.name));
        match child.name.as_str() {
            "SchemaData" => add_fields(xml, &child, fields)?,
            "SimpleArrayData" => {}
            "Data" => {
                while let Some(part) = xml.child(&child)? {
                    if part.name == "value" {
                        fields.push(Field { name: name.clone(), value: xml.text(&part)? });
                    }
                }
            }
            _ => fields.push(Field { name, value: xml.text(&child)? }),
        }
    }
    Ok(())
}

/// ArcGIS writes attributes only as a table of HTML in the description, with a name and a value in each row.
fn table_rows(html: &str) -> impl Iterator<Item = Field> {
    fn content(cell: &str) -> Option<&str> {
        let cell = cell.strip_prefix(['d', 'h'])?;
        Some(cell.split_once('>')?.1.split('<').next()?.trim())
    }
    html.split("<tr").skip(1).filter_map(|row| match row.split("<t").filter_map(content).collect::<Vec<_>>()[..] {
        [name, value] if !name.is_empty() => Some(Field { name: layer_name(name), value: value.into() }),
        _ => None,
    })
}

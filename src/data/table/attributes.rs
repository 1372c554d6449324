//! What a file says of a point besides its coordinates: its name, its code and its class.

/// The attributes of a table's rows. A table whose rows have none stores nothing.
#[derive(Debug, Clone, Default)]
pub(crate) struct Attributes {
    /// All names and codes, end to end. One string for all saves two allocations for each row.
    text: String,
    /// For each row up to the last that has a name or a code.
    ends: Vec<TextEnds>,
    /// For each row up to the last that has a class.
    classes: Vec<Option<u8>>,
}

/// Where a row's name and code end in the text. Its name begins where the code of the row before it ends.
#[derive(Debug, Clone, Copy)]
struct TextEnds {
    name: usize,
    code: usize,
}

impl Attributes {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty() && self.classes.is_empty()
    }

    pub fn name(&self, row: usize) -> Option<&str> {
        let end = self.ends.get(row)?.name;
        let start = if row == 0 { 0 } else { self.ends[row - 1].code };
        (start < end).then(|| &self.text[start..end])
    }

    pub fn code(&self, row: usize) -> Option<&str> {
        let ends = self.ends.get(row)?;
        (ends.name < ends.code).then(|| &self.text[ends.name..ends.code])
    }

    pub fn class(&self, row: usize) -> Option<u8> {
        *self.classes.get(row)?
    }

    /// Rows must come in ascending order, each once. An empty name or code is none.
    pub fn set_name_and_code(&mut self, row: usize, name: &str, code: &str) {
        if name.is_empty() && code.is_empty() {
            return;
        }
        self.pad_text_to(row);
        self.text += name;
        let name_end = self.text.len();
        self.text += code;
        self.ends.push(TextEnds { name: name_end, code: self.text.len() });
    }

    /// Rows must come in ascending order, each once.
    #[inline]
    pub fn set_class(&mut self, row: usize, class: u8) {
        self.pad_classes_to(row);
        self.classes.push(Some(class));
    }

    /// Gives a row all that a row of another table has. Rows must come in ascending order, each once.
    pub fn copy_row(&mut self, row: usize, source: &Self, source_row: usize) {
        let name = source.name(source_row).unwrap_or_default();
        let code = source.code(source_row).unwrap_or_default();
        self.set_name_and_code(row, name, code);
        if let Some(class) = source.class(source_row) {
            self.set_class(row, class);
        }
    }

    /// Adds the attributes of another table, whose first row becomes `first_row`.
    pub fn append(&mut self, other: Self, first_row: usize) {
        if first_row == 0 {
            *self = other;
            return;
        }
        if !other.ends.is_empty() {
            self.pad_text_to(first_row);
            let offset = self.text.len();
            let shifted = |ends: &TextEnds| TextEnds { name: offset + ends.name, code: offset + ends.code };
            self.ends.extend(other.ends.iter().map(shifted));
            self.text += &other.text;
        }
        if !other.classes.is_empty() {
            self.pad_classes_to(first_row);
            self.classes.extend(other.classes);
        }
    }

    /// Records that the remaining rows before `row` have no name and no code.
    fn pad_text_to(&mut self, row: usize) {
        debug_assert!(self.ends.len() <= row, "rows are described in ascending order, each once");
        let end = self.text.len();
        self.ends.resize(row, TextEnds { name: end, code: end });
    }

    /// Records that the remaining rows before `row` have no class.
    #[inline]
    fn pad_classes_to(&mut self, row: usize) {
        debug_assert!(self.classes.len() <= row, "rows are classified in ascending order, each once");
        self.classes.resize(row, None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn appended_rows_keep_their_attributes_and_rows_between_have_none() {
        let mut first = Attributes::default();
        first.set_name_and_code(1, "Süd", "");
        let mut second = Attributes::default();
        second.set_name_and_code(0, "", "TREE");
        second.set_name_and_code(2, "7", "KERB");
        second.set_class(1, 0);
        first.append(second, 3);

        let rows = [0, 1, 2, 3, 4, 5, 6];
        assert_eq!(rows.map(|row| first.name(row)), [None, Some("Süd"), None, None, None, Some("7"), None]);
        assert_eq!(rows.map(|row| first.code(row)), [None, None, None, Some("TREE"), None, Some("KERB"), None]);
        assert_eq!(rows.map(|row| first.class(row)), [None, None, None, None, Some(0), None, None]);
    }

    #[test]
    fn rows_without_attributes_store_nothing() {
        let mut attributes = Attributes::default();
        attributes.set_name_and_code(5, "", "");
        attributes.copy_row(6, &Attributes::default(), 0);
        attributes.append(Attributes::default(), 1000);
        assert!(attributes.is_empty());
    }
}

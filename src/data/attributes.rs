//! What a file says of a point besides its coordinates: its name, its code and its class.

/// The attributes of a table's rows. A table whose rows have none stores nothing.
#[derive(Debug, Clone, Default)]
pub(crate) struct Attributes {
    /// All names and codes, end to end.
    text: String,
    /// For each row up to the last that has a name or a code, where those end in `text`.
    ends: Vec<[usize; 2]>,
    /// For each row up to the last that has a class.
    classes: Vec<Option<u8>>,
}

impl Attributes {
    /// Rows must come in ascending order, each once. An empty name or code is none.
    pub fn set_name_and_code(&mut self, row: usize, name: &str, code: &str) {
        self.ends.resize(row, [self.text.len(); 2]);
        self.text += name;
        let name_end = self.text.len();
        self.text += code;
        self.ends.push([name_end, self.text.len()]);
    }

    /// Rows must come in ascending order, each once.
    pub fn set_class(&mut self, row: usize, class: u8) {
        self.classes.resize(row, None);
        self.classes.push(Some(class));
    }
}

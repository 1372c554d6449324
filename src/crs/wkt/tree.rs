//! Well-known text as a plain tree, whatever its keywords mean.

/// Real systems are nested about six deep, and are a few kilobytes long.
const MAX_DEPTH: usize = 24;
const MAX_LENGTH: usize = 1 << 16;

/// `KEYWORD["text", 1.5, CHILD[...]]`
#[derive(Debug, Default)]
pub(super) struct Node<'a> {
    pub keyword: String,
    pub values: Vec<&'a str>,
    pub children: Vec<Node<'a>>,
    /// Its whole text, from the keyword to the closing bracket.
    pub text: &'a str,
}

impl<'a> Node<'a> {
    /// The node that a text starts with, if it is whole and of a likely size.
    pub fn parse(mut text: &'a str) -> Option<Self> {
        if text.len() < MAX_LENGTH { Self::parse_nested(&mut text, 0) } else { None }
    }

    /// The node at the start of some text, which is left at its end.
    fn parse_nested(rest: &mut &'a str, depth: usize) -> Option<Self> {
        let whole = rest.trim_start();
        let (keyword, body) = whole.split_once(['[', '(']).filter(|_| depth < MAX_DEPTH)?;
        let mut node = Self { keyword: keyword.trim().to_uppercase(), ..Self::default() };
        *rest = body;
        loop {
            *rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            let end = rest.find([',', '[', '(', ']', ')', '"'])?;
            match rest.as_bytes()[end] {
                b'[' | b'(' => node.children.push(Self::parse_nested(rest, depth + 1)?),
                b'"' => {
                    let (value, after) = rest[end + 1..].split_once('"')?;
                    node.values.push(value);
                    *rest = after;
                }
                // A number or a word without quotes.
                _ if end > 0 => {
                    node.values.push(rest[..end].trim());
                    *rest = &rest[end..];
                }
                // The closing bracket.
                _ => {
                    *rest = &rest[1..];
                    return Some(Self { text: &whole[..whole.len() - rest.len()], ..node });
                }
            }
        }
    }

    /// The first child with one of these keywords.
    pub fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| keywords.contains(&child.keyword.as_str()))
    }

    /// The first node with one of these keywords: itself, or one at any depth within it.
    pub fn find(&self, keywords: &[&str]) -> Option<&Self> {
        let own = keywords.contains(&self.keyword.as_str()).then_some(self);
        own.or_else(|| self.children.iter().find_map(|child| child.find(keywords)))
    }

    pub fn name(&self) -> &str {
        self.values.first().copied().unwrap_or_default()
    }

    /// The number that follows its name.
    pub fn number(&self) -> Option<f64> {
        self.values.get(1)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// The numbers in it at any depth, in their order.
    pub fn numbers(&self) -> Vec<f64> {
        let own = self.values.iter().filter_map(|value| value.parse().ok());
        own.chain(self.children.iter().flat_map(Self::numbers)).collect()
    }
}

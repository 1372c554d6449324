//! Well-known text as a plain tree, whatever its keywords mean.

/// Real systems are nested about six deep, and are a few kilobytes long.
const DEEPEST: usize = 24;
const LONGEST: usize = 1 << 16;

/// `KEYWORD["text", 1.5, CHILD[...]]`
#[derive(Debug, Default)]
pub(super) struct Node<'a> {
    pub keyword: String,
    pub values: Vec<&'a str>,
    pub children: Vec<Node<'a>>,
    /// All of it.
    pub text: &'a str,
}

impl<'a> Node<'a> {
    /// The node that a text starts with, if it is whole and of a likely size.
    pub fn of(mut text: &'a str) -> Option<Self> {
        (text.len() < LONGEST).then(|| Self::parse(&mut text, 0))?
    }

    /// The node at the start of some text, which is left at its end.
    fn parse(rest: &mut &'a str, depth: usize) -> Option<Self> {
        let whole = rest.trim_start();
        let (keyword, body) = whole.split_once(['[', '(']).filter(|_| depth < DEEPEST)?;
        let mut node = Self { keyword: keyword.trim().to_uppercase(), ..Self::default() };
        *rest = body;
        loop {
            *rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            let end = rest.find([',', '[', '(', ']', ')', '"'])?;
            match rest.as_bytes()[end] {
                b'[' | b'(' => node.children.push(Self::parse(rest, depth + 1)?),
                b'"' => {
                    let (value, after) = rest[end + 1..].split_once('"')?;
                    node.values.push(value);
                    *rest = after;
                }
                _ if end > 0 => {
                    node.values.push(rest[..end].trim());
                    *rest = &rest[end..];
                }
                _ => {
                    *rest = &rest[1..];
                    return Some(Self { text: &whole[..whole.len() - rest.len()], ..node });
                }
            }
        }
    }

    pub fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| keywords.contains(&child.keyword.as_str()))
    }

    /// Itself, or the first at any depth within it.
    pub fn find(&self, keywords: &[&str]) -> Option<&Self> {
        let own = keywords.contains(&self.keyword.as_str()).then_some(self);
        own.or_else(|| self.children.iter().find_map(|child| child.find(keywords)))
    }

    pub fn name(&self) -> &str {
        self.values.first().copied().unwrap_or_default()
    }

    pub fn number(&self) -> Option<f64> {
        self.values.get(1)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// The numbers in it at any depth, in their order.
    pub fn numbers(&self) -> Vec<f64> {
        let own = self.values.iter().filter_map(|value| value.parse().ok());
        own.chain(self.children.iter().flat_map(Self::numbers)).collect()
    }
}

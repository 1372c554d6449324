//! Messages, which are made of text and of the settings that they name.
//!
//! A message is written once, with command-line flags such as `--shape free`, in the template of [`message!`]. Only that
//! template names settings. Whatever fills its gaps is plain text, so a file called `--flat` is never taken for a flag.

use super::setting::{Mention, Setting, mention_at};
use std::fmt;
use std::ops::{Add, AddAssign};

/// A sentence for people. [`text`](Self::text) names its settings by their flags, and [`worded`](Self::worded) by other
/// names. It has no `Display`, through which `format!` would silently drop the settings.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Message {
    text: String,
    /// Where in the text each setting begins, ascending.
    setting_starts: Vec<usize>,
}

/// Makes a [`Message`] of a template with a `{}` for each argument. The flags in the template become settings. An
/// argument that is a [`Message`] or a [`Setting`] keeps its settings, and any other is plain text.
macro_rules! message {
    ($template:literal $(, $argument:expr)* $(,)?) => {{
        #[allow(unused_imports, reason = "messages and settings have a method of their own")]
        use $crate::base::PlainText as _;
        const { $crate::base::check_template($template, <[&str]>::len(&[$(stringify!($argument)),*])) };
        $crate::base::Message::from_template($template, &[$($argument.to_message()),*])
    }};
}

pub(crate) use message;

/// Stops the build unless a template has so many gaps, all of them `{}`.
pub(crate) const fn check_template(template: &str, arguments: usize) {
    let bytes = template.as_bytes();
    let (mut index, mut gaps) = (0, 0);
    while index < bytes.len() {
        if bytes[index] == b'{' {
            assert!(bytes[index + 1] == b'}', "message! takes only empty gaps");
            gaps += 1;
        }
        index += 1;
    }
    assert!(gaps == arguments, "message! needs one argument for each gap");
}

/// How [`message!`] takes an argument that is no message or setting. Their own methods of this name go first.
pub(crate) trait PlainText: fmt::Display {
    fn to_message(&self) -> Message {
        self.to_string().into()
    }
}

impl<T: fmt::Display + ?Sized> PlainText for T {}

impl Setting {
    #[expect(clippy::wrong_self_convention, reason = "only with `&self` does it go before the trait's for a reference")]
    pub(crate) fn to_message(&self) -> Message {
        Message { text: self.to_string(), setting_starts: vec![0] }
    }
}

impl Message {
    pub(crate) fn from_template(template: &str, arguments: &[Self]) -> Self {
        let mut message = Self::default();
        for (index, words) in template.split("{}").enumerate() {
            message += Self::with_flags(words);
            if let Some(argument) = arguments.get(index) {
                message += argument.clone();
            }
        }
        message
    }

    /// Takes every word that is a flag for its setting.
    pub(super) fn with_flags(text: &str) -> Self {
        let begins_a_word = |start: usize| text[..start].chars().next_back().is_none_or(|c| " \n(".contains(c));
        let starts = text.match_indices("--").map(|(start, _)| start);
        let setting_starts = starts.filter(|&start| begins_a_word(start) && mention_at(&text[start..]).is_some());
        Self { setting_starts: setting_starts.collect(), text: text.into() }
    }

    pub(crate) fn to_message(&self) -> Self {
        self.clone()
    }

    /// The parts, with a separator between them.
    pub(crate) fn join(parts: impl IntoIterator<Item = impl Into<Self>>, separator: &str) -> Self {
        let mut whole = Self::default();
        for (index, part) in parts.into_iter().enumerate() {
            if index > 0 {
                whole += separator;
            }
            whole += part;
        }
        whole
    }

    pub(crate) fn has_several_lines(&self) -> bool {
        self.text.contains('\n')
    }

    /// Each mention of a setting, with its start and its end in the text.
    fn mentions(&self) -> impl Iterator<Item = (Mention<'_>, std::ops::Range<usize>)> {
        self.setting_starts.iter().filter_map(|&start| {
            let (mention, length) = mention_at(&self.text[start..])?;
            Some((mention, start..start + length))
        })
    }

    /// The sentence, with its settings as command-line flags.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The settings that it names, each once, in its own order.
    pub fn settings(&self) -> Vec<Setting> {
        let mut settings = Vec::new();
        for (mention, _) in self.mentions() {
            if !settings.contains(&mention.setting) {
                settings.push(mention.setting);
            }
        }
        settings
    }

    /// The sentence, with `name` of each setting in place of its command-line flag.
    pub fn worded(&self, name: impl Fn(Mention) -> String) -> String {
        let (mut worded, mut done) = (String::new(), 0);
        for (mention, span) in self.mentions() {
            worded += self.text.get(done..span.start).unwrap_or_default();
            worded += &name(mention);
            done = span.end;
        }
        worded + &self.text[done..]
    }
}

impl<T: Into<Message>> AddAssign<T> for Message {
    fn add_assign(&mut self, more: T) {
        let more = more.into();
        self.setting_starts.extend(more.setting_starts.iter().map(|start| self.text.len() + start));
        self.text += &more.text;
    }
}

/// Plain text, which names no setting.
impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text, setting_starts: Vec::new() }
    }
}

/// Plain text, which names no setting.
impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// Plain text, which names no setting.
impl From<&String> for Message {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        setting.to_message()
    }
}

impl<T: Into<Message>> Add<T> for Message {
    type Output = Self;

    fn add(mut self, more: T) -> Self {
        self += more;
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keyword(Mention { setting, value }: Mention) -> String {
        format!("<{}:{}>", setting.name(), value.unwrap_or("?"))
    }

    #[test]
    fn flags_and_their_values_are_reworded_and_the_user_s_text_is_not() {
        let message = message!("{} is off; use --shape free or --max-edge {} (see --base). a--min", "a --flat b", 2.5);
        assert_eq!(
            message.worded(keyword),
            "a --flat b is off; use <shape:free> or <max-edge:2.5> (see <base:?>). a--min"
        );
        assert_eq!(message.settings(), [Setting::Shape, Setting::MaxEdge, Setting::Base]);
    }

    #[test]
    fn a_message_or_a_setting_in_a_gap_keeps_its_settings() {
        let remedy = &message!("give --columns x=1,y=2");
        let message = message!("{} and {} fail; {}", Setting::Base, Setting::Base, remedy);
        assert_eq!(message.text(), "--base and --base fail; give --columns x=1,y=2");
        assert_eq!(message.worded(keyword), "<base:?> and <base:?> fail; give <columns:x=1,y=2>");
        assert_eq!(message.settings(), [Setting::Base, Setting::Columns]);
    }
}

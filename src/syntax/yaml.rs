//! YAML as a tree whose nodes know their places. Every scalar is a text.

use rustc_hash::{FxHashMap, FxHashSet};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::Marker;

use super::text::{UNDECODED, undecodable};
use super::{Source, unknown};
use crate::error::{Error, Result};
use crate::limits;

enum Kind {
    Text(String),
    List(Vec<usize>),
    /// Keys and values in turn.
    Map(Vec<usize>),
}

pub(crate) struct Document<'a> {
    source: &'a Source,
    /// The root is first. An alias is the same node again, so that it takes no memory.
    nodes: Vec<(Kind, Marker)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    document: &'a Document<'a>,
    index: usize,
}

pub(crate) struct Map<'a> {
    node: Node<'a>,
    entries: Vec<(&'a str, Node<'a>)>,
}

fn locate(source: &Source, marker: Marker, error: Error) -> Error {
    let line =
        source.lexed().split('\n').nth(marker.line().saturating_sub(1)).unwrap_or(source.end());
    let rest = &line[line.char_indices().nth(marker.col()).map_or(line.len(), |(at, _)| at)..];
    source.locate(rest.split([',', ']', ':', '#']).next().unwrap_or(rest).trim_end(), error)
}

impl<'a> Document<'a> {
    pub fn parse(source: &'a Source) -> Result<Self> {
        // YAML forbids tabs as indentation, but their meaning is clear if they are used throughout.
        let text = source.lexed().replace('\t', " ");
        let (mut parser, mut nodes) = (Parser::new_from_str(&text), Vec::<(Kind, Marker)>::new());
        let (mut open, mut anchors) = (Vec::<usize>::new(), FxHashMap::default());
        loop {
            let not_yaml = |marker, cause: &str| {
                locate(source, marker, Error::input(format!("this is not valid YAML: {cause}")))
            };
            let (event, marker) =
                parser.next_token().map_err(|fault| not_yaml(*fault.marker(), fault.info()))?;
            let (kind, anchor) = match event {
                Event::Scalar(text, ..) if text.contains(UNDECODED) => {
                    return Err(locate(source, marker, undecodable()));
                }
                Event::Scalar(text, _, anchor, _) => (Some(Kind::Text(text)), anchor),
                Event::SequenceStart(anchor, _) => (Some(Kind::List(Vec::new())), anchor),
                Event::MappingStart(anchor, _) => (Some(Kind::Map(Vec::new())), anchor),
                Event::Alias(anchor) => (None, anchor),
                Event::SequenceEnd | Event::MappingEnd => {
                    open.pop();
                    continue;
                }
                Event::StreamEnd if nodes.is_empty() => {
                    return Err(source.error(source.end(), "the file is empty"));
                }
                Event::StreamEnd => return Ok(Self { source, nodes }),
                _ => continue,
            };
            let index =
                if kind.is_some() { Some(nodes.len()) } else { anchors.get(&anchor).copied() };
            let index = index.ok_or_else(|| not_yaml(marker, "an alias has no anchor"))?;
            match open.last().map(|&parent| &mut nodes[parent].0) {
                Some(Kind::List(items) | Kind::Map(items)) => items.push(index),
                _ if index > 0 && !matches!(&kind, Some(Kind::Text(text)) if text.is_empty()) => {
                    return Err(locate(
                        source,
                        marker,
                        Error::input("the file has a second document"),
                    ));
                }
                _ => {}
            }
            if let Some(kind) = kind {
                open.extend((!matches!(kind, Kind::Text(_))).then_some(index));
                anchors.insert(anchor, index);
                nodes.push((kind, marker));
            }
            if open.len() > limits::NESTING {
                return Err(not_yaml(marker, "it is nested too deeply"));
            }
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node { document: self, index: 0 }
    }
}

impl<'a> Node<'a> {
    fn kind(self) -> &'a Kind {
        &self.document.nodes[self.index].0
    }

    pub fn locate(self, error: Error) -> Error {
        // A map's own mark is after its first key.
        let index = if let Kind::Map(items) = self.kind() { items.first().copied() } else { None };
        locate(self.document.source, self.document.nodes[index.unwrap_or(self.index)].1, error)
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        self.locate(Error::input(message))
    }

    /// `what` says what is expected.
    pub fn text(self, what: &str) -> Result<&'a str> {
        if let Kind::Text(text) = self.kind() {
            Ok(text.trim())
        } else {
            Err(self.error(format!("expected {what}")))
        }
    }

    /// A key with no value has an empty list.
    pub fn list(self) -> Result<Vec<Self>> {
        match self.kind() {
            Kind::List(items) => Ok(items.iter().map(|&index| Self { index, ..self }).collect()),
            Kind::Text(text) if ["", "~", "null"].contains(&text.as_str()) => Ok(Vec::new()),
            _ => Err(self.error("expected a list")),
        }
    }

    pub fn tuple<const N: usize>(self, what: &str) -> Result<[Self; N]> {
        self.list()
            .ok()
            .and_then(|items| items.try_into().ok())
            .ok_or_else(|| self.error(format!("expected {what}")))
    }

    pub fn is_map(self) -> bool {
        matches!(self.kind(), Kind::Map(_))
    }

    /// It may have each of these keys once, and no other. Those that `<<` merges in give way to its own.
    pub fn map(self, keys: &[&str]) -> Result<Map<'a>> {
        let (mut entries, mut pending, mut seen) = (Vec::new(), vec![self], FxHashSet::default());
        while let Some(node) = pending.pop() {
            let Kind::Map(items) = node.kind() else {
                return Err(node.error(format!("expected a key such as `{}:`", keys[0])));
            };
            let (merged, is_new) = (entries.len(), seen.insert(node.index));
            for &pair in items.as_chunks::<2>().0.iter().filter(|_| is_new) {
                let [key, value] = pair.map(|index| Self { index, ..self });
                let name = key.text("a key")?;
                match entries.iter().position(|&(earlier, _)| earlier == name) {
                    _ if name == "<<" && value.is_map() => pending.push(value),
                    _ if name == "<<" => pending.extend(value.list()?.into_iter().rev()),
                    _ if !keys.contains(&name) => {
                        return Err(key.locate(unknown("key", name, keys.iter().copied())));
                    }
                    Some(place) if place < merged => {}
                    Some(_) => return Err(key.error(format!("`{name}` is given twice"))),
                    None => entries.push((name, value)),
                }
            }
        }
        Ok(Map { node: self, entries })
    }

    /// The value of one key. Others are passed over, since they may hold anchors.
    pub fn only(self, key: &str) -> Result<Self> {
        let items = if let Kind::Map(items) = self.kind() { &items[..] } else { &[] };
        let keys =
            items.iter().step_by(2).filter_map(|&index| Self { index, ..self }.text("").ok());
        let mut keys = Vec::from_iter(keys.take(limits::STATEMENTS));
        if !keys.contains(&key) {
            keys = vec![key];
        }
        self.map(&keys)?.required(key)
    }
}

impl<'a> Map<'a> {
    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.entries.iter().find(|(name, _)| *name == key).map(|&(_, value)| value)
    }

    pub fn required(&self, key: &str) -> Result<Node<'a>> {
        self.get(key).ok_or_else(|| self.node.error(format!("`{key}` is missing here")))
    }

    /// Empty if the key is missing.
    pub fn list(&self, key: &str) -> Result<Vec<Node<'a>>> {
        self.get(key).map_or(Ok(Vec::new()), Node::list)
    }
}

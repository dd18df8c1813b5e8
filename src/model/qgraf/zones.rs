//! Resolves the submodels, sectors and defaults of QGRAF's extended model language.

use rustc_hash::FxHashSet;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::loading::builder::check_room;
use crate::syntax::brackets::{self, Entry, Property};
use crate::syntax::{Source, unknown};

/// One submodel, with every default written out.
#[derive(Default)]
pub(super) struct Zones<'a> {
    pub constants: Vec<Property<'a>>,
    pub propagators: Vec<Entry<'a>>,
    pub vertices: Vec<Entry<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Submodel,
    PropagatorSector,
    VertexSector,
    Constant,
    /// A function of a field or of a propagator.
    PropagatorFunction,
    VertexFunction,
}

const DECLARATIONS: [(&str, Kind); 7] = [
    ("submodels", Kind::Submodel),
    ("p_sectors", Kind::PropagatorSector),
    ("v_sectors", Kind::VertexSector),
    ("constants", Kind::Constant),
    ("f_functions", Kind::PropagatorFunction),
    ("p_functions", Kind::PropagatorFunction),
    ("v_functions", Kind::VertexFunction),
];
const SECTORS: &[Kind] = &[Kind::PropagatorSector, Kind::VertexSector];
const FUNCTIONS: &[Kind] = &[Kind::PropagatorFunction, Kind::VertexFunction];

#[derive(Clone, Copy)]
struct Declared<'a> {
    name: &'a str,
    kind: Kind,
    is_integer: bool,
}

struct ZoneReader<'a> {
    source: &'a Source,
    chosen: Option<&'a str>,
    zones: Zones<'a>,
    declared: Vec<Declared<'a>>,
    /// The submodel or the sector that is open.
    open: Option<Declared<'a>>,
    /// The sectors that the chosen submodel names, and whether it includes or excludes them.
    sectors: Option<(Vec<&'a str>, bool)>,
    constant_defaults: Vec<Property<'a>>,
    global_defaults: Vec<Property<'a>>,
    sector_defaults: Vec<Property<'a>>,
}

pub(super) fn read<'a>(source: &'a Source, chosen: Option<&'a str>) -> Result<Zones<'a>> {
    let mut reader = ZoneReader {
        source,
        chosen,
        zones: Zones::default(),
        declared: Vec::new(),
        open: None,
        sectors: None,
        constant_defaults: Vec::new(),
        global_defaults: Vec::new(),
        sector_defaults: Vec::new(),
    };
    for entry in brackets::entries(source) {
        let entry = entry?;
        let opening = entry.opening;
        reader.entry(entry).map_err(|error| source.locate(opening, error))?;
    }
    if let Some(Declared { name, .. }) = reader.open {
        return Err(source.error(name, format!("there is no `end[{name}]`")));
    }
    reader.check_choice()?;
    let ZoneReader { mut zones, constant_defaults, .. } = reader;
    for default in constant_defaults {
        if zones.constants.iter().all(|constant| constant.name != default.name) {
            zones.constants.push(default);
        }
    }
    Ok(zones)
}

impl<'a> ZoneReader<'a> {
    fn entry(&mut self, entry: Entry<'a>) -> Result<()> {
        let mut seen = FxHashSet::default();
        let form = |property: &Property| {
            if entry.words.is_empty() && property.is_list { property.values.len() } else { 0 }
        };
        if let Some(second) =
            entry.properties.iter().find(|property| !seen.insert((property.name, form(property))))
        {
            return Err(self
                .source
                .error(second.name, format!("the property `{}` is given twice", second.name)));
        }
        match (entry.prefix, &entry.declares, &entry.words[..]) {
            (Some(prefix), None, &[name]) => self.open_or_close(prefix, name),
            (Some(prefix), ..) => {
                Err(Error::input(format!("`{prefix}` needs one name in brackets")))
            }
            (_, Some(words), _) => self.declaration(words, &entry.words),
            (.., []) => self.values(entry),
            (.., [_, _, "+" | "-" | "+1" | "-1" | "1", ..]) => {
                self.member(entry, Kind::PropagatorSector, Kind::PropagatorFunction)
            }
            _ => self.member(entry, Kind::VertexSector, Kind::VertexFunction),
        }
    }

    fn names(&self, kinds: &[Kind]) -> impl Iterator<Item = &'a str> {
        self.declared
            .iter()
            .filter(|declared| kinds.contains(&declared.kind))
            .map(|declared| declared.name)
    }

    fn find(&self, what: &str, name: &'a str, kinds: &[Kind]) -> Result<Declared<'a>> {
        let found = self
            .declared
            .iter()
            .find(|declared| declared.name == name && kinds.contains(&declared.kind));
        let found = found
            .ok_or_else(|| self.source.locate(name, unknown(what, name, self.names(kinds))))?;
        Ok(Declared { name, ..*found })
    }

    fn open_or_close(&mut self, prefix: &str, name: &'a str) -> Result<()> {
        self.sector_defaults.clear();
        self.open = match (prefix, self.open) {
            ("end", Some(open)) if open.name == name => None,
            (_, Some(open)) => {
                return Err(Error::input(format!("expected `end[{}]` first", open.name)));
            }
            ("submodel", None) => Some(self.find("submodel", name, &[Kind::Submodel])?),
            ("sector", None) => Some(self.find("sector", name, SECTORS)?),
            _ => return Err(Error::input("this `end` closes nothing")),
        };
        Ok(())
    }

    fn declaration(&mut self, words: &[&'a str], names: &[&'a str]) -> Result<()> {
        let (is_integer, keyword) = match *words {
            ["integer", keyword] => (true, keyword),
            [keyword] => (false, keyword),
            _ => return Err(Error::input("expected one keyword before `::`")),
        };
        if keyword == "include" || keyword == "exclude" {
            let submodel = self.open.filter(|open| open.kind == Kind::Submodel);
            let submodel = submodel
                .ok_or_else(|| Error::input(format!("`{keyword}` must stand within a submodel")))?;
            for name in names {
                self.find("sector", name, SECTORS)?;
            }
            let choice = (names.to_vec(), keyword == "include");
            if Some(submodel.name) == self.chosen && self.sectors.replace(choice).is_some() {
                return Err(Error::input("a submodel has one `include` or one `exclude`"));
            }
            return Ok(());
        }
        let found = DECLARATIONS
            .iter()
            .find(|(plural, _)| [*plural, &plural[..plural.len() - 1]].contains(&keyword));
        let &(_, kind) = found.ok_or_else(|| {
            self.source.locate(
                keyword,
                unknown("declaration", keyword, DECLARATIONS.map(|(known, _)| known)),
            )
        })?;
        for &name in names {
            check_room("declared names", self.declared.len(), limits::STATEMENTS)?;
            self.declared.push(Declared { name, kind, is_integer });
        }
        Ok(())
    }

    /// Takes an entry that gives constants or defaults.
    fn values(&mut self, entry: Entry<'a>) -> Result<()> {
        let list = match self.open {
            _ if entry.semicolons > 1 => {
                for property in &entry.properties {
                    self.find("function", property.name, FUNCTIONS)?;
                }
                &mut self.global_defaults
            }
            Some(open) if open.kind != Kind::Submodel => &mut self.sector_defaults,
            Some(submodel) if Some(submodel.name) != self.chosen => return Ok(()),
            None if entry.semicolons == 1 => &mut self.constant_defaults,
            _ => &mut self.zones.constants,
        };
        check_room("keywords", list.len(), limits::STATEMENTS)?;
        list.extend(entry.properties);
        Ok(())
    }

    /// Takes a propagator or a vertex. `sector` and `function` are the kinds of sector and of
    /// function that go with it.
    fn member(&mut self, mut entry: Entry<'a>, sector: Kind, function: Kind) -> Result<()> {
        if let Some(open) = self.open {
            if open.kind != sector {
                let what = if sector == Kind::VertexSector { "vertex" } else { "propagator" };
                return Err(Error::input(format!("a {what} cannot stand within `{}`", open.name)));
            } else if self
                .sectors
                .as_ref()
                .is_some_and(|(named, included)| named.contains(&open.name) != *included)
            {
                return Ok(());
            }
        }
        let sides = if entry.words.first() == entry.words.get(1) { 1 } else { 2 };
        let global = self
            .global_defaults
            .iter()
            .filter(|default| self.names(&[function]).any(|name| name == default.name));
        for default in self.sector_defaults.iter().chain(global) {
            let fits = !default.is_list || default.values.len() == sides;
            if fits && entry.properties.iter().all(|own| own.name != default.name) {
                entry.properties.push(default.clone());
            }
        }
        self.check_integers(&entry, function)?;
        let (list, what, limit) = match sector {
            Kind::VertexSector => (&mut self.zones.vertices, "vertices", limits::VERTICES),
            _ => (&mut self.zones.propagators, "particles", limits::PARTICLES),
        };
        check_room(what, list.len(), limit)?;
        list.push(entry);
        Ok(())
    }

    fn check_integers(&self, entry: &Entry, function: Kind) -> Result<()> {
        for Property { name, values, .. } in &entry.properties {
            let is_integer = self.declared.iter().any(|declared| {
                declared.is_integer && declared.kind == function && declared.name == *name
            });
            if let Some(value) =
                values.iter().find(|value| is_integer && value.parse::<i64>().is_err())
            {
                return Err(self
                    .source
                    .error(name, format!("`{name}` is declared integer, but is `{value}`")));
            }
        }
        Ok(())
    }

    fn check_choice(&self) -> Result<()> {
        let submodels: Vec<&str> = self.names(&[Kind::Submodel]).collect();
        match (self.chosen, submodels.first()) {
            (None, None) => Ok(()),
            (Some(_), None) => Err(Error::input(format!("{} has no submodels", self.source.name))),
            (None, Some(first)) => Err(self
                .source
                .error(first, "the model has submodels, and none is chosen")
                .with_help(format!(
                    "name it as `{first} // {}`; it has {}",
                    self.source.name,
                    submodels.join(", ")
                ))),
            (Some(chosen), _) => match submodels.iter().find(|name| **name == chosen) {
                None => Err(unknown("submodel", chosen, submodels)),
                Some(name) if self.sectors.is_none() && self.names(SECTORS).next().is_some() => {
                    Err(self.source.error(
                        name,
                        format!("the submodel `{name}` has no `include` or `exclude`"),
                    ))
                }
                Some(_) => Ok(()),
            },
        }
    }
}

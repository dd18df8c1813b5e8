//! The statements that take one part of an amplitude.

use super::names::Names;
use super::request::Projector;
use super::rules::twice_spin;
use crate::error::{Error, Result};
use crate::family::{Setting, Vector};
use crate::model::ParticleKind;
use crate::process::{Process, Setup};

/// The legs of a process, as FORM needs them.
pub(super) struct Legs {
    pub spins: Vec<u32>,
    /// The momentum that enters by each.
    pub momenta: Vec<Vector>,
    pub texts: Vec<String>,
    /// Whether its square is zero.
    is_null: Vec<bool>,
}

impl Legs {
    pub fn new(process: &Process, setting: &Setting, names: &Names) -> Result<Self> {
        let (model, spelling) = (process.model(), setting.kinematics.names(Vec::new()));
        let entering = |(leg, &flow)| {
            Vector::of_external(flow) * if leg < process.request.initial { 1 } else { -1 }
        };
        let momenta = Vec::from_iter(setting.flows.iter().enumerate().map(entering));
        Ok(Self {
            spins: process
                .incoming_particles()
                .map(|id| twice_spin(model.particle_at(id)))
                .collect::<Result<_>>()?,
            texts: momenta.iter().map(|&it| names.legal.legal(spelling.spell(it))).collect(),
            is_null: momenta
                .iter()
                .map(|it| setting.kinematics.square(it.external).is_zero())
                .collect(),
            momenta,
        })
    }

    fn check_off_shell(&self, leg: usize) -> Result<()> {
        if !self.is_null[leg] {
            return Ok(());
        }
        Err(Error::input(format!(
            "this projector divides by the squared momentum of leg {}, which is 0",
            leg + 1
        ))
        .with_help("give that leg a symbol with --legs, and take the limit afterwards"))
    }
}

pub(super) fn statements(
    projector: &Projector,
    setup: &Setup,
    legs: &Legs,
    names: &mut Names,
) -> Result<String> {
    let (process, model) = (&setup.process, setup.model());
    let incoming = Vec::from_iter(process.incoming_particles().map(|id| model.particle_at(id)));
    let is_self_energy = incoming.len() == 2
        && process.request.initial == 1
        && !(incoming[0].kind.anticommutes() && incoming[0].is_antiparticle());
    let (momentum, spins) = (
        legs.texts.first().map_or("0", String::as_str),
        if is_self_energy { &legs.spins[..] } else { &[] },
    );
    let call = match (projector, spins) {
        (Projector::Statements(_), _) => {
            return Ok("  #include- projector.h\n  #call settle\n".to_owned());
        }
        (Projector::Scalar, [0, 0]) => "scalarpart".to_owned(),
        (Projector::Scalar, [1, 1]) => "masspart".to_owned(),
        (Projector::Vector, [1, 1]) => format!("vectorpart({momentum})"),
        (Projector::Axial, [1, 1]) => format!("axialpart({momentum})"),
        (Projector::Transverse, [2, 2]) => format!("transverse({momentum})"),
        (Projector::Longitudinal, [2, 2]) => format!("longitudinal({momentum})"),
        (Projector::Dirac | Projector::Pauli, _) => {
            return form_factor(*projector == Projector::Pauli, process, legs, names);
        }
        _ => {
            return Err(Error::input(format!("this projector does not suit `{process}`")).with_help(
                "a self-energy is that of a particle and not of its antiparticle, as in \"q -> q\": `scalar` takes a scalar or a fermion, `vector` and `axial` a fermion, and `transverse` and `longitudinal` a vector",
            ));
        }
    };
    if *projector != Projector::Scalar {
        legs.check_off_shell(0)?;
    }
    Ok(format!("  #call {call}\n"))
}

fn form_factor(
    is_pauli: bool,
    process: &Process,
    legs: &Legs,
    names: &mut Names,
) -> Result<String> {
    let model = process.model();
    let fermion = |is_anti: bool| {
        let mut incoming =
            process.incoming_particles().map(|id| model.particle_at(id)).zip(&legs.spins);
        incoming.position(|(it, &twice)| {
            twice == 1 && it.kind == ParticleKind::Fermion && it.is_antiparticle == is_anti
        })
    };
    let (Some(comes), Some(goes), Some(vector), 3) = (
        fermion(false),
        fermion(true),
        legs.spins.iter().position(|&it| it == 2),
        legs.spins.len(),
    ) else {
        return Err(Error::input(format!(
            "a form factor has two Dirac fermions and a vector, and `{process}` has not"
        )));
    };
    let (mass, other) = (names.mass(process.incoming(comes))?, names.mass(process.incoming(goes))?);
    let squares = process.request.legs.as_ref().filter(|it| {
        [comes, goes].iter().all(|&leg| names.legal.legal(it[leg].clone()) == mass.squared)
    });
    if mass.squared != other.squared || (process.request.legs.is_some() && squares.is_none()) {
        return Err(Error::input(format!(
            "the two fermions of a form factor must have one mass, and be on its shell, which is {}",
            mass.squared
        )));
    } else if is_pauli && mass.plain == "0" {
        return Err(Error::input("a massless fermion has no Pauli form factor"));
    }
    legs.check_off_shell(vector)?;
    // The fields of a Green function stand with the last leg first.
    let sign = if goes < comes { -1 } else { 1 };
    let [one, two] = if is_pauli { [0, sign] } else { [sign, 0] };
    let (before, after) = (&legs.texts[comes], &legs.texts[goes]);
    Ok(format!(
        "  #call formfactor(({one}),({two}),{},{},{},{before},-({after}),{})\n",
        comes + 1,
        goes + 1,
        vector + 1,
        mass.plain
    ))
}

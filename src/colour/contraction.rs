//! Multiplies out a product of sums of deltas.
//!
//! The sums are taken one at a time. All that matters of those so far is how they join the strands
//! that are still loose, so terms that agree in that are added up at once.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::strands::{Product, STRANDS, Strand, Sum};
use crate::error::{Error, Result};
use crate::limits;

/// For each open index, the one that its colour flows to, or [`NONE`].
pub(super) type Flow = SmallVec<[u8; 16]>;

pub(super) const NONE: u8 = u8::MAX;

/// A loose strand has a slot, which holds the slot at the other end of its path.
type Joins = SmallVec<[u8; 32]>;

/// Powers of N with their coefficients, in any order.
type Powers = SmallVec<[(i32, i128); 2]>;

pub(super) fn overflow() -> Error {
    Error::run("a coefficient of a colour factor does not fit in 127 bits")
}

/// Each flow with a power of N and a coefficient, which is not 0.
pub(super) fn contract(product: &Product) -> Result<Vec<(Flow, i32, i128)>> {
    let too_large = || {
        Error::run(format!(
            "a colour structure needs more terms than the limit of {}",
            limits::COLOR_TERMS
        ))
    };
    let (sums, slots, width) = in_slots(product.sums.clone());
    if width >= usize::from(NONE) {
        return Err(too_large());
    }
    let mut terms =
        FxHashMap::<Joins, Powers>::from_iter([(smallvec![NONE; width], smallvec![(0, 1)])]);
    let mut next = FxHashMap::<Joins, Powers>::default();
    for sum in &sums {
        let mut count = 0;
        for (joins, mut powers) in terms.drain() {
            powers.retain(|(_, coefficient)| *coefficient != 0);
            for summand in sum.iter().filter(|_| !powers.is_empty()) {
                let mut joins = Joins::from_slice(&joins);
                let loops = summand.deltas.iter().filter(|&&delta| join(&mut joins, delta)).count();
                let total = next.entry(joins).or_default();
                count -= total.len();
                add_multiple(
                    total,
                    &powers,
                    summand.sign,
                    i32::from(summand.power_of_n) + loops as i32,
                )
                .ok_or_else(overflow)?;
                count += total.len();
            }
            if count > limits::COLOR_TERMS {
                return Err(too_large());
            }
        }
        std::mem::swap(&mut terms, &mut next);
    }
    let slot = |strand: Strand| slots[usize::from(strand)];
    let flow = |joins: &Joins| -> Flow {
        let reached = |start: Strand| {
            product
                .open
                .iter()
                .position(|it| it.end.map(slot) == Some(joins[usize::from(slot(start))]))
        };
        product
            .open
            .iter()
            .map(|it| it.start.and_then(reached).map_or(NONE, |place| place as u8))
            .collect()
    };
    let mut all = Vec::new();
    for (joins, powers) in terms {
        let kept = powers.into_iter().filter(|&(_, coefficient)| coefficient != 0);
        all.extend(kept.map(|(power, coefficient)| (flow(&joins), power, coefficient)));
    }
    Ok(all)
}

/// Adds `other` times a sign and a further power of N. `None` if a coefficient overflows.
#[inline]
fn add_multiple(total: &mut Powers, other: &Powers, sign: i8, shift: i32) -> Option<()> {
    for &(power, coefficient) in other {
        let signed = if sign < 0 { coefficient.checked_neg()? } else { coefficient };
        match total.iter_mut().find(|(own, _)| *own == power + shift) {
            Some((_, sum)) => *sum = sum.checked_add(signed)?,
            None => total.push((power + shift, signed)),
        }
    }
    Some(())
}

/// Returns whether the delta closes a loop.
#[inline]
fn join(joins: &mut [u8], delta: [Strand; 2]) -> bool {
    let [one, other] = delta.map(usize::from);
    if one == other {
        return true;
    }
    let far = [one, other].map(|slot| std::mem::replace(&mut joins[slot], NONE));
    if usize::from(far[0]) == other {
        return true;
    }
    let [one, other] = [(one, far[0]), (other, far[1])]
        .map(|(own, far)| if far == NONE { own } else { far.into() });
    joins[one] = other as u8;
    joins[other] = one as u8;
    false
}

/// The sums in an order that leaves few strands loose, with slots in place of strands. Then each
/// strand's slot, and the number of slots.
fn in_slots(mut left: Vec<Sum>) -> (Vec<Sum>, Vec<u8>, usize) {
    let (mut sums, mut slots, mut uses) = (Vec::new(), vec![NONE; STRANDS], vec![0_u8; STRANDS]);
    let (mut spare, mut width) = (Vec::new(), 0);
    loop {
        let growth = |sum: &Sum| {
            let strands = sum[0].deltas.as_flattened();
            let met = strands.iter().filter(|&&it| uses[usize::from(it)] > 0).count();
            (met == 0, strands.len() as i32 - 2 * met as i32)
        };
        let Some(place) = (0..left.len()).min_by_key(|&place| growth(&left[place])) else {
            return (sums, slots, width);
        };
        let (mut sum, mut ended) = (left.remove(place), Vec::new());
        for strand in sum[0].deltas.as_flattened().iter().map(|&it| usize::from(it)) {
            uses[strand] += 1;
            if uses[strand] == 2 {
                ended.push(slots[strand]);
            } else {
                slots[strand] = spare.pop().unwrap_or(width as u8);
                width = width.max(usize::from(slots[strand]) + 1);
            }
        }
        spare.append(&mut ended);
        for strand in sum.iter_mut().flat_map(|it| it.deltas.as_flattened_mut()) {
            *strand = slots[usize::from(*strand)].into();
        }
        sums.push(sum);
    }
}

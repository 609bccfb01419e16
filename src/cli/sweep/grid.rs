//! The designs of a sweep: the cross product of its axes, and one shard of that.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use lumasim::Profile;

use super::axis::{Axis, PROFILE_KEY};
use super::scene::Scene;
use crate::cli::model::ModelArgs;

/// Rows are kept until the Pareto front is known.
const MOST_DESIGNS: u64 = 100_000;

/// The `part`-th of `parts` nearly equal stretches of the designs, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    part: u32,
    parts: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { part: 1, parts: 1 };

    pub fn parse(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
        let shard = numbers.filter(|&(part, parts)| (1..=parts).contains(&part));
        shard.map(|(part, parts)| Self { part, parts }).ok_or("write it as K/N, with K from 1 to N".into())
    }

    pub fn is_whole(self) -> bool {
        self.parts == 1
    }

    /// Neighbouring designs have most keys in common, and so share the most work.
    fn of(self, designs: u64) -> Range<u64> {
        let edge = |part: u32| (u128::from(designs) * u128::from(part) / u128::from(self.parts)) as u64;
        edge(self.part - 1)..edge(self.part)
    }
}

/// Designs are numbered from 0, with the last axis changing fastest.
pub struct Grid<'a> {
    axes: &'a [Axis],
    /// The profile for each value of the `profile` axis, or the only one.
    bases: Vec<Profile>,
    /// The designs of the whole sweep.
    pub total: u64,
    /// Those of this shard.
    pub designs: Range<u64>,
}

impl<'a> Grid<'a> {
    /// Checks every value, so that no shard starts on a sweep that another would refuse.
    pub fn new(axes: &'a [Axis], shard: Shard, model: &ModelArgs, fallback: Profile) -> Result<Self> {
        let mut bases = vec![model.profile_or(fallback)?];
        for (index, Axis { key, values }) in axes.iter().enumerate() {
            let repeated = axes[..index].iter().any(|earlier| earlier.key == *key);
            ensure!(!repeated, "`{key}` is varied twice: give all its values in one --vary");
            if key == PROFILE_KEY {
                let load =
                    |name: &String| ModelArgs { profile: Some(name.into()), ..model.clone() }.profile();
                bases = values.iter().map(load).collect::<Result<_, _>>()?;
            } else if Scene::changes_work(key) {
                ensure!(
                    Scene::KEYS.contains(&&**key),
                    "give several inputs one after the other, with no --vary"
                );
                values.iter().try_for_each(|value| Scene::default().set(key, value))?;
            } else {
                if let Some(known) = lumasim_timing::closest(key, Scene::KEYS).filter(|_| !key.contains('.'))
                {
                    bail!("there is no `{key}` to vary; did you mean `{known}`?");
                }
                let mut trial = Profile::default();
                values.iter().try_for_each(|value| trial.set(key, value))?;
            }
        }
        let total = axes.iter().try_fold(1u64, |total, axis| total.checked_mul(axis.values.len() as u64));
        let total = total
            .filter(|&total| total < 1 << 53)
            .context("the sweep has too many designs to count: vary fewer values")?;
        let designs = shard.of(total);
        if designs.end - designs.start > MOST_DESIGNS {
            bail!(
                "the sweep has {total} designs, and one run takes at most {MOST_DESIGNS}: vary fewer values, or \
                 split it with --shard K/{}",
                total.div_ceil(MOST_DESIGNS)
            );
        }
        Ok(Self { axes, bases, total, designs })
    }

    /// For each axis, the index of the design's value.
    fn coordinates(&self, design: u64) -> impl Iterator<Item = (&'a Axis, usize)> + use<'a> {
        self.axes.iter().scan(self.total, move |block, axis| {
            *block /= axis.values.len() as u64;
            Some((axis, (design / *block % axis.values.len() as u64) as usize))
        })
    }

    /// The design's value on each axis, as it was typed.
    pub fn values(&self, design: u64) -> Vec<String> {
        self.coordinates(design).map(|(axis, index)| axis.values[index].clone()).collect()
    }

    /// `scene` with the design's values.
    pub fn scene(&self, design: u64, mut scene: Scene) -> Result<Scene> {
        let mut own = self.coordinates(design).filter(|(axis, _)| Scene::changes_work(&axis.key));
        own.try_for_each(|(axis, index)| scene.set(&axis.key, &axis.values[index]))?;
        Ok(scene)
    }

    pub fn profile(&self, design: u64) -> Result<Profile> {
        let hardware = self.coordinates(design).filter(|(axis, _)| !Scene::changes_work(&axis.key));
        let (base, keys): (Vec<_>, _) = hardware.partition(|(axis, _)| axis.key == PROFILE_KEY);
        let mut profile = self.bases[base.first().map_or(0, |&(_, index)| index)].clone();
        keys.into_iter().try_for_each(|(axis, index)| profile.set(&axis.key, &axis.values[index]))?;
        Ok(profile)
    }
}

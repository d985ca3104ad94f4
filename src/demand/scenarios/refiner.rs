//! Finds the distinct traces by partition refinement: one pass over the members' scenarios, without hashing.

use super::Traces;
use crate::model::Rows;

/// A class of scenarios: those of class `parent` that also hold `member`.
#[derive(Clone, Copy)]
struct Class {
    parent: u32,
    member: u32,
    split_by: u32,
    child: u32,
}

impl Class {
    fn new(parent: u32, member: u32) -> Self {
        Self { parent, member, split_by: u32::MAX, child: 0 }
    }
}

#[derive(Default)]
pub struct Refiner {
    /// Each scenario's class; all zero between calls.
    class_of: Vec<u32>,
    /// The scenarios that hold two or more members.
    shared: Vec<u32>,
    classes: Vec<Class>,
    mass: Vec<f64>,
}

impl Refiner {
    fn make_room(&mut self, scenarios: usize) {
        if self.class_of.len() < scenarios {
            self.class_of = vec![0; scenarios];
        }
    }

    /// `lists` gives, member by member, the scenarios that hold it.
    pub fn refine<'a>(&mut self, weight: &[f64], lists: impl ExactSizeIterator<Item = &'a [u32]> + Clone) -> Traces {
        self.make_room(weight.len());
        let mut private = vec![0.0; lists.len()];
        let (class_of, classes, shared) = (&mut self.class_of[..weight.len()], &mut self.classes, &mut self.shared);
        // Class `1 + member` holds the scenarios whose first member that is.
        classes.clear();
        classes.extend((0..=lists.len() as u32).map(|own| Class::new(0, own.wrapping_sub(1))));
        let singles = classes.len() as u32;
        for (member, list) in (0..).zip(lists.clone()) {
            for &scenario in list {
                let parent = std::mem::replace(&mut class_of[scenario as usize], 1 + member);
                if parent == 0 {
                    continue;
                } else if parent < singles {
                    shared.push(scenario);
                }
                if classes[parent as usize].split_by != member {
                    (classes[parent as usize].split_by, classes[parent as usize].child) =
                        (member, classes.len() as u32);
                    classes.push(Class::new(parent, member));
                }
                class_of[scenario as usize] = classes[parent as usize].child;
            }
        }
        self.mass.clear();
        self.mass.resize(classes.len(), 0.0);
        for scenario in shared.drain(..) {
            self.mass[std::mem::take(&mut class_of[scenario as usize]) as usize] += weight[scenario as usize];
        }
        for (private, list) in private.iter_mut().zip(lists) {
            let alone = |&k: &u32| weight[k as usize] * f64::from(std::mem::take(&mut class_of[k as usize]).min(1));
            *private = list.iter().map(alone).fold(0.0, |sum, weight| sum + weight);
        }
        let (mut weights, mut members) = (Vec::new(), Rows::default());
        for (class, &mass) in classes.iter().zip(&self.mass).filter(|&(_, &mass)| mass > 0.0) {
            let chain = std::iter::successors(Some(class), |c| (c.parent != 0).then(|| &classes[c.parent as usize]));
            members.push(chain.map(|class| class.member));
            weights.push(mass);
        }
        Traces::new(private, weights, members)
    }

    /// The total weight of the scenarios in any of `lists`.
    pub fn union<'a>(&mut self, weight: &[f64], lists: impl Iterator<Item = &'a [u32]> + Clone) -> f64 {
        self.make_room(weight.len());
        let mut sum = 0.0;
        for &k in lists.clone().flatten() {
            sum += if std::mem::replace(&mut self.class_of[k as usize], 1) == 0 { weight[k as usize] } else { 0.0 };
        }
        lists.flatten().for_each(|&k| self.class_of[k as usize] = 0);
        sum
    }
}

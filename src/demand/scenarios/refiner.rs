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

#[derive(Default)]
pub struct Refiner {
    /// Each scenario's class; all zero between calls.
    class_of: Vec<u32>,
    touched: Vec<u32>,
    classes: Vec<Class>,
    mass: Vec<f64>,
}

impl Refiner {
    fn make_room(&mut self, scenarios: usize) {
        if self.touched.len() <= scenarios {
            self.class_of = vec![0; scenarios];
            self.touched = vec![0; scenarios + 1];
        }
    }

    /// `lists` gives, member by member, the scenarios that hold it.
    pub fn refine<'a>(&mut self, weight: &[f64], lists: impl ExactSizeIterator<Item = &'a [u32]>) -> Traces {
        self.make_room(weight.len());
        let mut private = vec![0.0; lists.len()];
        let (class_of, touched, classes) = (&mut self.class_of[..], &mut self.touched[..], &mut self.classes);
        classes.clear();
        classes.push(Class { parent: 0, member: 0, split_by: u32::MAX, child: 0 });
        let mut count = 0;
        for (member, list) in (0..).zip(lists) {
            for &scenario in list {
                let parent = class_of[scenario as usize];
                touched[count] = scenario;
                count += usize::from(parent == 0);
                let fresh = classes.len() as u32;
                let class = &mut classes[parent as usize];
                if class.split_by == member {
                    class_of[scenario as usize] = class.child;
                } else {
                    (class.split_by, class.child, class_of[scenario as usize]) = (member, fresh, fresh);
                    classes.push(Class { parent, member, split_by: u32::MAX, child: 0 });
                }
            }
        }
        self.mass.clear();
        self.mass.resize(classes.len(), 0.0);
        for &scenario in &touched[..count] {
            self.mass[std::mem::take(&mut class_of[scenario as usize]) as usize] += weight[scenario as usize];
        }
        let (mut weights, mut members) = (Vec::new(), Rows::default());
        for (class, &mass) in classes.iter().zip(&self.mass).filter(|&(_, &mass)| mass > 0.0) {
            if class.parent == 0 {
                private[class.member as usize] = mass;
            } else {
                let chain =
                    std::iter::successors(Some(class), |c| (c.parent != 0).then(|| &classes[c.parent as usize]));
                members.push(chain.map(|class| class.member));
                weights.push(mass);
            }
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

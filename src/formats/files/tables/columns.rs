//! Gives columns their roles: as the user says, or else as their cells show, with headers to break
//! ties.

use super::cells::is_blank;
use super::evidence::MOST;
use super::ids::Listing;
use super::table::Table;
use crate::formats::error::InputError;
use crate::formats::files::column_flags::Purpose;
use crate::formats::files::roles::{Fit, ORDER, QUANTITY, Role};
use crate::formats::files::wording::flag;

/// Whether an id is one that another file has.
pub type Known<'k> = &'k dyn Fn(&str) -> bool;

impl Table<'_, '_> {
    pub fn assign(&self, column: usize, role: &Role) {
        self.context.reading().columns[column].role.get_or_insert(role.name);
    }

    /// The flag that would give a column a role.
    pub fn naming(&self, role: &Role, column: usize) -> String {
        flag("column", &format!("{}={}", role.name, self.headers[column].replace(';', " ")))
    }

    pub fn ignoring(&self, column: usize) -> String {
        flag("ignore-column", &self.headers[column])
    }

    /// The flag that would leave out the rows that have `value` in a column.
    pub fn skipping(&self, column: usize, value: &str) -> String {
        flag("skip", &format!("{}={value}", self.headers[column]))
    }

    fn find_named(&self, is_wanted: impl Fn(&str) -> bool, obey: bool) -> Vec<usize> {
        let mut columns = Vec::new();
        for flag in self.context.column_flags() {
            if matches!(flag.purpose, Purpose::Role(name) if is_wanted(name))
                && let Some(column) = flag.find(self.headers.iter().map(String::as_str))
            {
                if obey {
                    self.context.obey(flag);
                }
                if !columns.contains(&column) {
                    columns.push(column);
                }
            }
        }
        columns
    }

    pub fn is_named(&self, role: &Role) -> bool {
        !self.find_named(|name| name == role.name, false).is_empty()
    }

    /// The columns that the user gave this role, which they now have.
    pub fn named(&self, role: &Role) -> Vec<usize> {
        let columns = self.find_named(|name| name == role.name, true);
        columns.iter().for_each(|&column| self.assign(column, role));
        columns
    }

    /// The columns that have no role yet, and that the user has said nothing of.
    pub fn free(&self) -> Vec<usize> {
        let roles = self.context.reading().roles.clone();
        let named = self.find_named(|name| roles.contains(&name), false);
        let reading = self.context.reading();
        let is_free = |column: &usize| {
            reading.columns[*column].role.is_none()
                && !self.dismissed.contains(column)
                && !named.contains(column)
        };
        (0..self.headers.len()).filter(is_free).collect()
    }

    /// The free columns that are not blank and whose headers suggest the role, the likeliest first.
    pub fn nominees(&self, role: &Role) -> Vec<(Fit, usize)> {
        let fit = |column: usize| Some((role.fit(&self.headers[column])?, column));
        let mut nominees: Vec<_> = self.free().into_iter().filter_map(fit).collect();
        nominees.retain(|&(_, column)| self.rows().any(|row| !is_blank(row.cell(column))));
        nominees.sort_unstable();
        nominees
    }

    /// The likeliest column for a role, which it is not given yet.
    pub fn peek(&self, role: &Role) -> Option<usize> {
        let named = self.find_named(|name| name == role.name, false);
        named.first().copied().or_else(|| Some(self.nominees(role).first()?.1))
    }

    /// The column that the user named, or else the likeliest nominee that is `plausible`.
    pub fn choose(
        &self,
        role: &Role,
        plausible: impl Fn(usize) -> bool,
    ) -> Result<Option<usize>, InputError> {
        match self.named(role)[..] {
            [] => {}
            [column] => return Ok(Some(column)),
            ref several => return Err(self.undecided(role, several)),
        }
        let mut nominees = self.nominees(role);
        nominees.retain(|&(_, column)| plausible(column));
        let best = nominees.first().map(|&(fit, _)| fit);
        let tied = nominees.iter().filter(|&&(fit, _)| Some(fit) == best);
        self.only(role, &tied.map(|&(_, column)| column).collect::<Vec<_>>())
    }

    /// Like [`Self::choose`], for a role that several named columns may play together.
    pub fn choose_key(
        &self,
        role: &Role,
        otherwise: impl FnOnce() -> Result<Option<usize>, InputError>,
    ) -> Result<Vec<usize>, InputError> {
        let named = self.named(role);
        Ok(if named.is_empty() { otherwise()?.into_iter().collect() } else { named })
    }

    /// Gives the role to the one candidate. Of several it asks which, unless they are copies.
    pub fn only(&self, role: &Role, candidates: &[usize]) -> Result<Option<usize>, InputError> {
        let Some((&first, others)) = candidates.split_first() else { return Ok(None) };
        let is_copy = |&other: &usize| self.rows().all(|row| row.cell(other) == row.cell(first));
        if !others.iter().all(is_copy) {
            return Err(self.undecided(role, candidates));
        }
        self.assign(first, role);
        Ok(Some(first))
    }

    pub fn undecided(&self, role: &Role, candidates: &[usize]) -> InputError {
        self.question(format!(
            "each of {} could be the {name}; choose one with --column {name}=HEADER, such as {}",
            self.titles(candidates),
            self.naming(role, candidates[0]),
            name = role.name
        ))
    }

    pub fn missing(&self, role: &Role) -> InputError {
        self.question(format!("no column is the {0}; name it with --column {0}=HEADER", role.name))
    }

    pub fn optional(&self, role: &Role) -> Result<Option<usize>, InputError> {
        self.choose(role, |_| true)
    }

    pub fn required(&self, role: &Role) -> Result<usize, InputError> {
        self.optional(role)?.ok_or_else(|| self.missing(role))
    }

    /// A column of numbers. One whose header is nothing but the role's word is taken whatever it
    /// holds, so that its cells are refused by their lines.
    pub fn amounts(&self, role: &Role) -> Result<Option<usize>, InputError> {
        self.choose(role, |column| self.may_hold_amounts(role, column))
    }

    pub fn may_hold_amounts(&self, role: &Role, column: usize) -> bool {
        self.share(column, super::is_number) > 0.0 || role.is_all_of(&self.headers[column])
    }

    /// The free columns whose cells are mostly known ids, alone or in lists.
    pub fn holding(&self, known: Known) -> Vec<(usize, f64)> {
        let share = |column| (column, self.share(column, |cell| Listing::mentions(cell, known)));
        self.free().into_iter().map(share).filter(|&(_, share)| share > 0.0).collect()
    }

    /// The column that holds known ids. Where none does, its header must tell.
    pub fn choose_holding(&self, role: &Role, known: Known) -> Result<Option<usize>, InputError> {
        /// A column this much less known than another is not the one, whatever its header.
        const CLEAR_LEAD: f64 = 0.25;
        let holding = self.holding(known);
        let fit = |role: &Role, column: usize| role.fit(&self.headers[column]);
        // Small numbers are ids by chance, so a count or a key does not outvote a header.
        let is_rival = |column: usize| {
            !self.is_numeric(column)
                || fit(role, column).is_some()
                || (fit(&QUANTITY, column).or(fit(&ORDER, column)).is_none()
                    && !holding.iter().any(|&(other, _)| fit(role, other).is_some()))
        };
        let rivals = holding.iter().filter(|&&(column, _)| is_rival(column));
        let best = rivals.clone().map(|&(_, share)| share).fold(0.0, f64::max);
        let leading = rivals.filter(|&&(_, share)| share + CLEAR_LEAD > best);
        let leading: Vec<_> = leading.map(|&(column, _)| column).collect();
        if let Some(column) = self.choose(role, |column| leading.contains(&column))? {
            return Ok(Some(column));
        }
        if best < MOST
            && let Some(column) = self.optional(role)?
        {
            return Ok(Some(column));
        }
        self.only(role, &leading)
    }
}

//! Dates and times as people and their programs write them.

use clap::ValueEnum;

use crate::formats::files::workbook::DATE_CELL;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

const DAY_SECONDS: i64 = 86_400;

/// How months' names begin in English, German, French, Spanish, Italian, Portuguese and Dutch.
const MONTHS: [&str; 12] = [
    "jan jän ene gen",
    "feb fév fev",
    "mar mär mrz maa mrt",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc dic",
];

/// A date before it is known which of its numbers is the day.
#[derive(Clone, Copy, Default)]
pub struct Written {
    pub numbers: [u16; 3],
    /// Where the way of writing leaves no doubt.
    pub order: Option<DateOrder>,
    pub has_dots: bool,
    pub has_short_year: bool,
    /// From midnight, and from that in UTC.
    seconds: i64,
    offset: i64,
}

/// The runs of digits and of letters in a text.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start_matches(|c: char| !c.is_alphanumeric());
        let is_digits = text.chars().next()?.is_ascii_digit();
        let end = text.find(|c: char| !c.is_alphanumeric() || c.is_ascii_digit() != is_digits);
        let token;
        (token, text) = text.split_at(end.unwrap_or(text.len()));
        Some(token)
    })
}

fn month_named(word: &str) -> Option<u16> {
    /// "septiembre".
    const LONGEST: usize = 10;
    if !(3..=LONGEST).contains(&word.len()) {
        return None;
    }
    let begins = |start: &str| {
        let mut letters = word.chars().flat_map(char::to_lowercase);
        start.chars().all(|letter| letters.next() == Some(letter))
    };
    (1..).zip(MONTHS).find(|(_, starts)| starts.split(' ').any(begins)).map(|(month, _)| month)
}

/// Reads `9:05`, `21:05:30.5` or `9:05 PM` at the start of a text, and returns what follows.
fn clock(text: &str) -> Option<(i64, &str)> {
    let end = text.find(|c: char| !matches!(c, '0'..='9' | ':' | '.' | ',')).unwrap_or(text.len());
    let mut parts = text[..end].split(['.', ',']).next()?.split(':').map(str::parse::<u8>);
    let (mut hour, minute) = (parts.next()?.ok()?, parts.next()?.ok()?);
    let second = parts.next().unwrap_or(Ok(0)).ok()?;
    (hour <= 24 && minute < 60 && second <= 60).then_some(())?;
    let mut rest = text[end..].trim_start();
    for (mark, hours) in [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)] {
        if rest.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark)) {
            (hour, rest) = (hour % 12 + hours, &rest[mark.len()..]);
        }
    }
    Some((i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second), rest))
}

/// A cell that holds only a time.
pub fn seconds_of_day(cell: &str) -> Option<i64> {
    clock(cell.strip_prefix(DATE_CELL).unwrap_or(cell)).map(|(seconds, _)| seconds)
}

/// Reads `+02:00`, `-0500` or `+02` after a time, and returns what follows.
fn offset(text: &str) -> Option<(i64, &str)> {
    let text = text.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == ' ');
    let (sign, digits) = text.split_at_checked(1).filter(|(sign, _)| matches!(*sign, "+" | "-"))?;
    let (digits, rest) = digits.split_once(' ').unwrap_or((digits, ""));
    let (hours, minutes) =
        digits.split_once(':').or(digits.split_at_checked(2)).unwrap_or((digits, ""));
    let minutes = if minutes.is_empty() { 0 } else { minutes.parse::<u8>().ok()? };
    let seconds = i64::from(hours.parse::<u8>().ok()?) * 3600 + i64::from(minutes) * 60;
    Some((if sign == "-" { -seconds } else { seconds }, rest))
}

/// Days since 1970-01-01, if there is such a day.
fn days(year: u16, month: u16, day: u16) -> Option<i64> {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let lengths = [31, 28 + u16::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let month = usize::from(month.checked_sub(1)?);
    (1..=*lengths.get(month)?).contains(&day).then_some(())?;
    let before = |year: i64| 365 * year + (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    let in_year = lengths[..month].iter().sum::<u16>() + day - 1;
    Some(before(year.into()) - before(1970) + i64::from(in_year))
}

impl Written {
    /// A date in words or with separators, and any time after it.
    pub fn parse(cell: &str) -> Option<Self> {
        /// Longer than "Wednesday, September 30, 2026 11:59:59 PM GMT+02:00".
        const LONGEST: usize = 64;
        let cell = cell.strip_prefix(DATE_CELL).unwrap_or(cell);
        (cell.len() <= LONGEST).then_some(())?;
        let mut written = Self::default();
        let (mut date, mut after) = (cell, "");
        if let Some(colon) = cell.find(':') {
            date = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
            (written.seconds, after) = clock(&cell[date.len()..])?;
            (written.offset, after) = offset(after).unwrap_or((0, after));
        }
        // Only the year of "Mon Jan 5 10:00:00 UTC 2026" comes after the time.
        let after = tokens(after).filter(|token| token.starts_with(|c: char| c.is_ascii_digit()));
        let (mut numbers, mut widths, mut count) = ([0; 3], [0; 3], 0);
        let (mut month, mut has_other_words) = (None, false);
        for token in tokens(date).chain(after) {
            if token.starts_with(|c: char| c.is_ascii_digit()) {
                *numbers.get_mut(count)? = token.parse().ok()?;
                widths[count] = token.len();
                count += 1;
            } else if let Some(named) = month_named(token) {
                month = Some(named);
            } else {
                has_other_words |= token.is_ascii() && count < 3;
            }
        }
        let [a, b, _] = numbers;
        (written.numbers, written.order) = match (month, widths) {
            (Some(month), [4, 1 | 2, 0]) => ([a, month, b], Some(DateOrder::Ymd)),
            (Some(month), [1 | 2, 2 | 4, 0]) => ([b, month, a], Some(DateOrder::Ymd)),
            (None, _) if has_other_words && !cell.contains(' ') => return None,
            (None, [4, 1 | 2, 1 | 2]) => (numbers, Some(DateOrder::Ymd)),
            (None, [1 | 2, 1 | 2, 2 | 4]) => (numbers, None),
            _ => return None,
        };
        written.has_dots = date.contains('.');
        written.has_short_year = !widths.contains(&4);
        Some(written)
    }

    /// A number that only its header shows to be a date: 20260131, a spreadsheet's count of days,
    /// or Unix time in seconds or milliseconds.
    pub fn from_number(cell: &str) -> Option<Self> {
        /// The spreadsheet's day number of 1970-01-01.
        const UNIX_EPOCH_SERIAL: f64 = 25_569.0;
        let number: f64 = cell.replace(',', ".").parse().ok()?;
        let seconds = match number {
            // The years 1970 to 2099, in each way of counting.
            UNIX_EPOCH_SERIAL..73_051.0 => (number - UNIX_EPOCH_SERIAL) * DAY_SECONDS as f64,
            19_700_101.0..21_000_000.0 => {
                let digits = number as u32;
                let [year, month, day] = [digits / 10_000, digits / 100 % 100, digits % 100];
                (days(year as u16, month as u16, day as u16)? * DAY_SECONDS) as f64
            }
            1e8..4.1e9 => number,
            1e11..4.1e12 => number / 1e3,
            _ => return None,
        };
        let order = Some(DateOrder::Ymd);
        Some(Self {
            numbers: [1970, 1, 1],
            order,
            seconds: seconds.round() as i64,
            ..Self::default()
        })
    }

    /// Seconds since 1970 on the writer's own clock, if the date exists when read in this order.
    fn local(&self, order: DateOrder) -> Option<i64> {
        /// Two-digit years from here on are of the twentieth century, as in POSIX.
        const PIVOT: u16 = 69;
        let [a, b, c] = self.numbers;
        let (year, month, day) = match self.order.unwrap_or(order) {
            DateOrder::Dmy => (c, b, a),
            DateOrder::Mdy => (c, a, b),
            DateOrder::Ymd => (a, b, c),
        };
        let year = match year {
            0..PIVOT => year + 2000,
            PIVOT..100 => year + 1900,
            _ => year,
        };
        Some(days(year, month, day)? * DAY_SECONDS + self.seconds)
    }

    /// Seconds since 1970.
    pub fn moment(&self, order: DateOrder) -> Option<i64> {
        Some(self.local(order)? - self.offset)
    }

    pub fn exists(&self) -> bool {
        DateOrder::value_variants().iter().any(|&order| self.local(order).is_some())
    }

    pub fn is_same_day(&self, other: &Self) -> bool {
        let day = |date: &Self| (date.numbers, date.seconds / DAY_SECONDS);
        day(self) == day(other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_is_read_from_every_way_of_writing_it() {
        let moment: jiff::Timestamp = "2024-03-05T14:07:00Z".parse().unwrap();
        for cell in [
            "2024-03-05 14:07",
            "2024-03-05T14:07:00.250Z",
            "2024-03-05T16:07:00+02:00",
            "2024-03-05 09:07:00 -0500",
            "2024/3/5 2:07 PM",
            "05.03.2024 14:07:00",
            "5/3/24 2:07pm",
            "5-Mar-24 14:07",
            "March 5th, 2024 at 2:07 p.m.",
            "Tue, 05 Mar 2024 14:07:00 GMT",
            "Tue Mar 5 14:07:00 UTC 2024",
            "5. März 2024 14:07",
            "2024年3月5日 14:07",
            "#DATE 2024-03-05 14:07:00",
            "45356.588194444",
            "1709647620",
            "1709647620000",
        ] {
            let written = Written::parse(cell).or_else(|| Written::from_number(cell));
            let read = written.and_then(|written| written.moment(DateOrder::Dmy));
            assert_eq!(read, Some(moment.as_second()), "{cell}");
        }
        for cell in
            ["", "May", "12.5", "1-2", "A-1-2-33", "2023-02-29", "10.0.0.12", "25:61", "1.2.3"]
        {
            assert!(!Written::parse(cell).is_some_and(|written| written.exists()), "{cell}");
        }
    }

    #[test]
    fn days_are_counted_as_the_calendar_does() {
        let epoch = jiff::civil::date(1970, 1, 1);
        for date in jiff::civil::date(1899, 12, 1).series(jiff::Span::new().days(11)).take(7000) {
            let counted = days(date.year() as u16, date.month() as u16, date.day() as u16);
            assert_eq!(counted, Some((date - epoch).get_days().into()), "{date}");
        }
    }
}

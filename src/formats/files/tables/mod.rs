//! Tables with a header: finding them, telling what their columns hold, and reading their cells.

mod cells;
mod columns;
mod dates;
mod evidence;
mod head;
mod ids;
mod numbers;
mod numeric;
mod quantities;
mod table;
mod unused;

pub use self::cells::{is_blank, is_mark, is_number, is_stocked};
pub use self::columns::Known;
pub use self::dates::{DateOrder, Written, seconds_of_day};
pub use self::evidence::MOST;
pub use self::head::{Head, Shape, sheets};
pub use self::ids::{Key, Listing, Numbering};
pub use self::numeric::AMOUNTS;
pub use self::table::Table;

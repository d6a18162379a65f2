//! The counts and places in a scene's shaders that follow from the room for particles, or from a process's region.
//!
//! Those that a run cannot change are compiled in. The others are read from a uniform, so that growing or dividing
//! again needs no new shader.

use super::layout::Layout;
use super::syntax::call;
use crate::solver::model::Model;
use crate::solver::space::region::Region;

enum Value {
    Count(usize),
    /// With the number of its components.
    Whole([i32; 3], usize),
}

struct Size {
    name: String,
    value: Value,
    may_change: bool,
}

pub struct Sizes(Vec<Size>);

impl Sizes {
    pub fn of(model: &Model, layout: &Layout) -> Self {
        let by_room = [
            ("FLUID", layout.fluid),
            ("PARTICLES", layout.particles()),
            ("IDS", layout.first_id()),
            ("MARKS", layout.first_mark()),
            ("QUADRATICS", layout.first_quadratic()),
            ("SCREENS", layout.first_screen()),
            ("ROLES", layout.first_role()),
        ];
        let by_room = by_room.into_iter().map(|(name, count)| (name.to_string(), count));
        let by_room = by_room.chain(layout.sorted.sizes()).chain(layout.stressed.sizes());

        let counts = [
            ("VACANT_CELL", layout.cells),
            ("WALL_CELLS", layout.cells + 1),
            ("HOMES", layout.all_cells()),
            ("BLOCKS", layout.all_cells()),
            ("SCAN_BLOCK", layout.scan_block()),
            ("SURVEY_GROUPS", layout.survey_groups),
            ("BIRTHS", layout.first_birth()),
            ("BODY_SUMS", layout.body_sums().start),
        ];
        let whole = Region::whole(&model.space);
        let [own, inner] = model.share.as_ref().map_or([whole; 2], |share| [share.own, share.inner]);
        let (cells, d) = (model.space.cells, model.dimensions());
        let vectors = [
            ("CELLS", Value::Whole(cells, 3)),
            // Cell coordinates are within 2^18 of zero. The fluid starts with a corner at the origin, which is put
            // well inside the grid so that no search wraps until the fluid has spread.
            ("CELL_OFFSET", Value::Whole(cells.map(|count| (0x40000 / count + 1) * count + count / 4), 3)),
            ("SHARE_LOW", Value::Whole(own.low, d)),
            ("SHARE_HIGH", Value::Whole(own.high, d)),
            ("INNER_LOW", Value::Whole(inner.low, d)),
            ("INNER_HIGH", Value::Whole(inner.high, d)),
        ];
        let by_region = counts.into_iter().map(|(name, count)| (name, Value::Count(count))).chain(vectors);

        let may_change = layout.divided || model.may_grow();
        let by_room = by_room.map(|(name, count)| Size { name, value: Value::Count(count), may_change });
        let by_region =
            by_region.map(|(name, value)| Size { name: name.into(), value, may_change: layout.divided });
        Self(by_room.chain(by_region).collect())
    }

    /// The constants for those that cannot change.
    pub fn wgsl(&self) -> String {
        let constant = |Size { name, value, .. }: &Size| match value {
            Value::Count(count) => format!("const {name} = {count}u;\n"),
            Value::Whole(parts, d) => {
                format!(
                    "const {name} = {};\n",
                    call(&format!("vec{d}i"), parts[..*d].iter().map(i32::to_string))
                )
            }
        };
        self.0.iter().filter(|size| !size.may_change).map(constant).collect()
    }

    /// For each of the others, its name and the WGSL that reads it.
    pub fn readings(&self) -> Vec<(String, String)> {
        let reading = |(place, Size { name, value, .. }): (usize, &Size)| match value {
            Value::Count(_) => (name.clone(), format!("sizes[{place}].x")),
            Value::Whole(_, d) => {
                (name.clone(), format!("bitcast<vec{d}i>(sizes[{place}].{})", &"xyz"[..*d]))
            }
        };
        self.0.iter().enumerate().filter(|(_, size)| size.may_change).map(reading).collect()
    }

    /// The contents of the uniform.
    pub fn words(&self) -> Vec<u32> {
        let words = |size: &Size| match size.value {
            Value::Count(count) => [count as u32, 0, 0, 0],
            Value::Whole([x, y, z], _) => [x, y, z, 0].map(i32::cast_unsigned),
        };
        self.0.iter().flat_map(words).collect()
    }
}

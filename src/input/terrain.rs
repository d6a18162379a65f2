//! The heights of the ground: an ESRI ASCII grid, rows of x, y and z, a table with x across and y down, or a profile.

use super::scan::real;
use super::table::{self, Vocabulary};
use super::units::{Dimension::Length, Heading, is_unit};
use super::{Array, Cloud, Room, quoted, read_text, refusal};
use crate::error::Result;
use crate::limits::DATA_FILE_BYTES;
use std::path::Path;

const HEIGHTS: [&str; 7] = ["z", "height", "elevation", "altitude", "bed", "level", "h"];
const MEND: &str = "add one such as `x,y,z`, or `x,z` for a profile";

/// Heights at the nodes of a grid, in metres if the file states its units.
#[derive(Debug, PartialEq)]
pub struct Heights {
    /// Both ascend. A profile has one y.
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// Row by row, and NaN where the file has none.
    pub values: Vec<f64>,
    /// Whether it states a unit for any column.
    pub has_units: bool,
    pub doubt: Option<String>,
}

pub fn read(path: &Path) -> Result<Heights> {
    parse(&read_text(path, DATA_FILE_BYTES)?, &mut Room::available())
        .map_err(|cause| refusal(path, &cause, ""))
}

fn parse(text: &str, room: &mut Room) -> Result<Heights, String> {
    let first = text.split_whitespace().next().unwrap_or_default().to_lowercase();
    let has_empty_corner = text.starts_with('\t');
    let heights = if ["ncols", "nrows"].contains(&first.as_str()) {
        esri(text, room)?
    } else if let Some(cloud) =
        table::parse_bare(text, room).filter(|cloud| cloud.is_ok() || !has_empty_corner)
    {
        bare(cloud?, room)?
    } else {
        named(text, room)?
    };
    if heights.xs.len() < 2 || heights.values.iter().all(|height| height.is_nan()) {
        return Err("it needs heights at two values of x or more".into());
    }
    Ok(heights)
}

fn esri(text: &str, room: &mut Room) -> Result<Heights, String> {
    let words = (1..)
        .zip(text.lines())
        .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
    let number =
        |(line, word): (usize, &str)| real(word).map_err(|cause| format!("line {line}: {cause}; correct it"));
    let (mut words, mut header) = (words.peekable(), Vec::new());
    while let Some((line, key)) = words
        .next_if(|(_, word)| real(word).is_err() && word.len() > 1 && word.starts_with(char::is_alphabetic))
    {
        header.push((key.to_lowercase(), number(words.next().unwrap_or((line, "")))?));
    }
    let stated = |key: &str| header.iter().find(|(own, _)| own == key).map(|(_, value)| *value);
    let axis = |letter: &str, count: &str| {
        let lacking = |key: &str| format!("its header has no sound `{key}`; add one");
        let count = stated(count)
            .filter(|count| (1.0..1e9).contains(count) && count.fract() == 0.0)
            .ok_or_else(|| lacking(count))?;
        let pitch = stated("cellsize").or(stated(&format!("d{letter}")));
        let pitch =
            pitch.filter(|pitch| *pitch > 0.0 && pitch.is_finite()).ok_or_else(|| lacking("cellsize"))?;
        let corner = format!("{letter}llcorner");
        let first = stated(&format!("{letter}llcenter")).or(stated(&corner).map(|edge| edge + pitch / 2.0));
        let first = first.filter(|first| first.is_finite()).ok_or_else(|| lacking(&corner))?;
        Ok::<_, String>((0..count as u32).map(move |node| first + pitch * f64::from(node)))
    };
    let (xs, ys, mut values) = (axis("x", "ncols")?, axis("y", "nrows")?, Vec::new());
    let absent = stated("nodata_value").unwrap_or(-9999.0);
    for word in words {
        room.claim(2, 8)?;
        values.push(
            Some(number(word)?).filter(|height| *height != absent && height.is_finite()).unwrap_or(f64::NAN),
        );
    }
    if values.len() as u64 != xs.len() as u64 * ys.len() as u64 {
        return Err(format!(
            "it has {} heights, for {} rows of {}; export it again",
            values.len(),
            ys.len(),
            xs.len()
        ));
    }
    // Its first row is the northern one.
    let values = values.rchunks(xs.len()).flatten().copied().collect();
    Ok(Heights { xs: xs.collect(), ys: ys.collect(), values, has_units: false, doubt: None })
}

fn bare(cloud: Cloud, room: &mut Room) -> Result<Heights, String> {
    let columns = Vec::from_iter(cloud.arrays.iter().map(|array| &array.values[..]));
    match columns[..] {
        [xs, heights] => gridded(xs, None, heights, &cloud, room),
        [xs, ys, heights] => gridded(xs, Some(ys), heights, &cloud, room),
        _ => Err(format!(
            "its {} columns have no names. Name them `x,y,z`; or, if it has x across and y down, write `y` in its first cell",
            columns.len()
        )),
    }
}

fn named(text: &str, room: &mut Room) -> Result<Heights, String> {
    let is_one_of =
        |name: &str, known: &[&str]| known.iter().any(|known| Heading::new(name).is(known, Length));
    let (across, along) = (["x", "easting", "distance", "station"], ["y", "northing"]);
    let is_matrix =
        |names: &[String]| names.len() > 2 && names[1..].iter().filter(|name| real(name).is_ok()).count() > 1;
    let is_header = |names: &[String]| {
        is_matrix(names) || names.len() > 1 && names.iter().any(|name| is_one_of(name, &across))
    };
    let is_wanted = |name: &str| {
        real(name).is_ok() || [&across[..], &along, &HEIGHTS].iter().any(|known| is_one_of(name, known))
    };
    let vocabulary = Vocabulary { is_header: &is_header, is_unit, mend: MEND };
    let cloud = table::parse(text, &vocabulary, &is_wanted, room)?;
    if cloud.arrays.iter().any(|array| real(&array.name).is_ok()) {
        return matrix(table::parse(text, &vocabulary, &|_| true, room)?, room);
    }
    let mut has_units = false;
    let mut column = |known: &[&str]| {
        let Some(Array { name, values, .. }) =
            cloud.arrays.iter().find(|array| is_one_of(&array.name, known))
        else {
            return Ok(None);
        };
        let conversion = Heading::new(name).conversion(Length)?;
        has_units |= conversion.is_some();
        Ok::<_, String>(Some(Vec::from_iter(
            values.iter().map(|value| value * conversion.map_or(1.0, |own| own.0)),
        )))
    };
    let heights = match (column(&across)?, column(&along)?, column(&HEIGHTS)?) {
        (Some(xs), ys, Some(heights)) => gridded(&xs, ys.as_deref(), &heights, &cloud, room)?,
        // A profile is drawn in the scene's own axes.
        (Some(xs), Some(heights), None) if cloud.skipped.is_empty() => {
            gridded(&xs, None, &heights, &cloud, room)?
        }
        _ => {
            return Err(
                "no column holds the heights; name one `z`. For depths, add `height_scale: -1` too".into()
            );
        }
    };
    Ok(Heights { has_units, ..heights })
}

/// Its first column has each row's y, and the names of the others are their x.
fn matrix(mut cloud: Cloud, room: &mut Room) -> Result<Heights, String> {
    let (rows, mut points) = (cloud.arrays.remove(0).values, [(); 3].map(|()| Vec::new()));
    for Array { name, values, .. } in &cloud.arrays {
        let x = real(name).ok().filter(|x| x.is_finite());
        let x = x.ok_or_else(|| format!("column {} should be named by its x; correct it", quoted(name)))?;
        room.claim(4 * values.len(), 8)?;
        points[0].extend(values.iter().map(|_| x));
        points[1].extend(&rows);
        points[2].extend(values);
    }
    cloud.lines = cloud.lines.repeat(cloud.arrays.len());
    gridded(&points[0], Some(&points[1]), &points[2], &cloud, room)
}

/// The grid on which points lie, in any order.
fn gridded(
    xs: &[f64],
    ys: Option<&[f64]>,
    heights: &[f64],
    cloud: &Cloud,
    room: &mut Room,
) -> Result<Heights, String> {
    let nodes = |values: &[f64]| {
        let mut nodes = values.to_vec();
        nodes.sort_unstable_by(f64::total_cmp);
        // Rounding may differ from row to row.
        let slack = 1e-9 * nodes.last().zip(nodes.first()).map_or(0.0, |(last, first)| last - first);
        nodes.dedup_by(|next, kept| *next - *kept <= slack);
        nodes
    };
    let (across, along) = (nodes(xs), ys.map_or(vec![0.0], nodes));
    if across.len().saturating_mul(along.len()) > 4 * heights.len() {
        return Err(format!(
            "its {} points have {} values of x and {} of y, so they lie on no grid along the axes; resample them to one",
            heights.len(),
            across.len(),
            along.len()
        ));
    }
    room.claim(across.len() * along.len(), 8)?;
    let place = |nodes: &[f64], value: f64| nodes.partition_point(|node| *node <= value) - 1;
    let mut values = vec![f64::NAN; across.len() * along.len()];
    for (point, height) in heights.iter().enumerate() {
        let node = &mut values
            [place(&across, xs[point]) + across.len() * ys.map_or(0, |ys| place(&along, ys[point]))];
        if !std::mem::replace(node, *height).is_nan() {
            return Err(format!(
                "line {}: this place has a height already; remove one, or move it a little to make a cliff",
                cloud.lines[point]
            ));
        }
    }
    Ok(Heights { xs: across, ys: along, values, has_units: false, doubt: cloud.doubt.clone() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_layout_gives_the_same_grid() {
        for text in [
            "NCOLS 3\nnrows 2\nxllcorner -1\nyllcorner 9\ncellsize 2\nNODATA_value -1\n4 5 6.5\n1 2 3\n",
            "ncols 3\nnrows 2\nxllcenter 0\nyllcenter 10\ndx 2\ndy 2\n4 5 6,5 1\n2 3",
            "0 10 1\n2 10 2\n4 10 3\n0 12 4\n2 12 5\n4 12 6.5\n",
            "4;12;6,5\n0;10;1\n2;10;2\n4;10;3\n0;12;4\n2;12;5\n",
            "# survey\nY,X,Elevation [mm],who\n10,0,1000,a\n10,2,2000,a\n10,4,3000,a\n12,0,4000,b\n12,2,5000,b\n12,4,6500,b",
            "y,0,2,4\n10,1,2,3\n12,4,5,6.5\n",
            "\t4\t2\t0\n12\t6.5\t5\t4\n10\t3\t2\t1\n",
        ] {
            let Heights { xs, ys, values, .. } = parse(text, &mut Room::available()).expect(text);
            assert_eq!(
                [xs, ys, values],
                [vec![0.0, 2.0, 4.0], vec![10.0, 12.0], vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.5]]
            );
        }
    }

    #[test]
    fn what_is_no_grid_is_refused() {
        for (text, message) in [
            (
                "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3 4 5",
                "5 heights, for 2 rows of 3",
            ),
            ("ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\n1 2 3 4 5 6", "`cellsize`"),
            ("0 0 1\n1 2 1\n2 1 1\n3 4 1\n4 3 1\n", "no grid"),
            ("x,z\n0,1\n1,2\n1,3\n", "line 4"),
            ("x,y,depth\n0,0,1\n1,0,2\n", "height_scale"),
            ("1 2 3 4\n5 6 7 8\n", "no names"),
        ] {
            let found = parse(text, &mut Room::available()).unwrap_err();
            assert!(found.contains(message), "{found}");
        }
    }
}

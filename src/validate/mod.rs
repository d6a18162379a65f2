//! `gpusph validate`: the shipped scenes, judged against outside references.
//! docs/validation.md gives each reference and the current figures.

mod bands;
mod bodies;
mod capillary;
mod cavity;
mod channel;
mod coast;
mod creeping;
mod curved;
mod curves;
pub mod dispersion;
mod drops;
mod figure;
mod flow_curves;
mod flume;
mod gauges;
mod heat;
mod holes;
mod ingredients;
mod jets;
mod layers;
mod marks;
mod open;
mod patch;
mod rheometry;
mod rivers;
mod sloshing;
mod slow;
mod smooth;
mod swirl;
mod tables;
mod trial;
mod turned;
mod water;

use crate::error::{Error, Result, suggestion};
use crate::options::Options;
use crate::output::folder;
use std::path::Path;
use std::time::Instant;
use tables::Page;
pub use tables::Record;
use trial::Trial;

type Case = fn(&mut Trial) -> Result<()>;

const CASES: &[(&str, Case)] = &[
    ("patch", patch::patch),
    ("drop_newtonian", drops::newtonian),
    ("drop_oldroyd_b", drops::oldroyd_b),
    ("drop_elastic", drops::elastic),
    ("drop_3d", drops::round),
    ("poiseuille_newtonian", channel::newtonian),
    ("poiseuille_oldroyd_b", channel::oldroyd_b),
    ("poiseuille_elastic", channel::elastic),
    ("creeping_flow", channel::creeping),
    ("channel_re500", smooth::fast_channel),
    ("channel_fene_p", channel::steady),
    ("channel_giesekus", channel::steady),
    ("channel_ptt", channel::steady),
    ("channel_carreau", channel::steady),
    ("channel_herschel_bulkley", channel::steady),
    ("channel_multimode", channel::steady),
    ("channel_saramito", channel::steady),
    ("rheometer", rheometry::rheometer),
    ("yield_film", slow::yield_film),
    ("syringe", slow::syringe),
    ("slow_tow", slow::slow_tow),
    ("taylor_green", smooth::taylor_green),
    ("standing_wave", smooth::standing_wave),
    ("still_water", water::still),
    ("still_water_forced", water::forced),
    ("dam_break", water::martin_moyce),
    ("dam_break_lobovsky", water::lobovsky),
    ("dam_break_3d", water::kleefsman),
    ("shaken_tank", water::shaken),
    ("cavity", cavity::re100),
    ("cavity_re1000", cavity::re1000),
    ("couette", curved::couette),
    ("confined_cylinder", curved::confined_cylinder),
    ("turned_water", turned::water),
    ("turned_channel", turned::channel),
    ("turned_patch", turned::patch),
    ("open_channel", open::channel),
    ("long_channel", open::endurance),
    ("cylinder_wake", open::cylinder_wake),
    ("die_swell", jets::die_swell),
    ("folding_jet", jets::folding),
    ("coiling_jet", jets::coiling),
    ("drop_axisymmetric", drops::axisymmetric),
    ("pipe_oldroyd_b", channel::pipe),
    ("resting_drop", capillary::resting),
    ("oscillating_drop", capillary::oscillating),
    ("sessile_drop", capillary::sessile),
    ("liquid_thread", capillary::thread),
    ("beads_on_a_string", capillary::beads),
    ("floating_box", bodies::floating),
    ("floating_square", bodies::square),
    ("settling_cylinder", bodies::settling),
    ("cylinder_in_shear", bodies::sheared),
    ("body_momentum", bodies::momentum),
    ("two_layers", layers::resting),
    ("two_layer_channel", layers::channel),
    ("rising_bubble", layers::bubble),
    ("skirted_bubble", layers::skirted),
    ("melt_die", creeping::melt_die),
    ("melt_in_shear", creeping::melt_in_shear),
    ("squeeze_flow", creeping::squeeze_flow),
    ("viscous_spreading", creeping::viscous_spreading),
    ("heated_cavity", heat::cavity),
    ("viscous_heating", heat::viscous_heating),
    ("cooled_pipe", heat::cooled_pipe),
    ("rod_climbing", swirl::rod_climbing),
    ("cone_and_plate", swirl::cone_and_plate),
    ("regular_wave", flume::regular),
    ("wave_makers", flume::makers),
    ("irregular_sea", flume::irregular),
    ("solitary_wave", coast::solitary),
    ("wave_bar", coast::bar),
    ("surged_tank", sloshing::surged),
    ("hydraulic_jump", rivers::jump),
    ("rough_channel", rivers::rough_channel),
    ("moored_box", bodies::moored),
];

/// A comparison that runs only when it is named. It cannot fail, since some of its schemes are there to show how they do.
const STUDY: (&str, Case) = ("ingredients", ingredients::compare);

pub fn names() -> Vec<&'static str> {
    CASES.iter().chain([&STUDY]).map(|case| case.0).collect()
}

/// The names of the cases that have pass marks. The patch is the first.
pub fn judged_names() -> Vec<&'static str> {
    CASES.iter().map(|case| case.0).collect()
}

fn find(name: &str) -> Result<(&'static str, Case)> {
    let found = CASES.iter().copied().chain([STUDY]).find(|case| case.0 == name);
    found.ok_or_else(|| Error::input(format!("there is no case `{name}`; {}", suggestion(name, &names()))))
}

fn score(case: Case, mut trial: Trial) -> Result<Record> {
    match case(&mut trial) {
        Err(error) if error.kind() == crate::ErrorKind::BlowUp => trial.fail(&error),
        outcome => outcome?,
    }
    trial.finish()
}

/// Runs one case. It is interrupted if it is still going at the deadline.
pub fn run_until(
    name: &str,
    quick: bool,
    options: &Options,
    path: &Path,
    print: &dyn Fn(&str),
    deadline: Instant,
) -> Result<Record> {
    let (name, case) = find(name)?;
    folder::create(path)?;
    let mut trial = Trial::new(name, quick, options, path, print);
    trial.deadline = Some(deadline);
    score(case, trial)
}

fn chosen(wanted: &[String]) -> Result<Vec<(&'static str, Case)>> {
    if wanted.is_empty() { Ok(CASES.to_vec()) } else { wanted.iter().map(|name| find(name)).collect() }
}

/// Runs the named cases, or all of them, as `gpusph converge` would, and holds their bands to their errors.
pub fn run_bands(wanted: &[String], options: &Options, path: &Path, print: &dyn Fn(&str)) -> Result<()> {
    let cases = chosen(wanted)?;
    folder::create(path)?;
    for (name, case) in cases {
        match bands::measure(name, case, options, path) {
            Ok(()) => print(&format!("{name} has run five ways.")),
            Err(error) => print(&format!("{name} is left out: {error}")),
        }
    }
    bands::judge(&judged_names(), path, print)
}

/// Runs the named cases, or all of them, and passes each line of the results to `print`. A `page` is given the tables.
pub fn run(
    wanted: &[String],
    quick: bool,
    options: &Options,
    path: &Path,
    page: Option<&Path>,
    print: &dyn Fn(&str),
) -> Result<()> {
    let cases = chosen(wanted)?;
    // A page that cannot take the tables should say so before the hours of work.
    page.map(Page::read).transpose()?;
    folder::create(path)?;
    let (mut missed, mut known_misses) = (Vec::new(), 0);
    for &(name, case) in &cases {
        let record = score(case, Trial::new(name, quick, options, path, print))?;
        known_misses += record.known_misses();
        if name != STUDY.0 && !record.passes() {
            missed.push(name);
        }
    }
    print(&format!(
        "\n{} of {} cases passed. Known misses: {known_misses}.",
        cases.len() - missed.len(),
        cases.len()
    ));
    if options.comm.leads() {
        let tables = tables::write(path, &judged_names(), quick, page.map(Page::read).transpose()?.as_ref())?;
        print(&format!("The tables are in {}, beside the plots.", tables.display()));
    }
    if missed.is_empty() {
        Ok(())
    } else {
        Err(Error::failed(format!("validation missed in {}", missed.join(", "))))
    }
}

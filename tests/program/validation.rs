//! The coarse twins of `gpusph validate`.

use crate::support::Sandbox;

fn passes(cases: &str, backend: &str) {
    let (sandbox, count) = (Sandbox::new(), cases.split(' ').count());
    sandbox
        .run(&format!("validate --quick --backend {backend} --threads 1 {cases}"))
        .expect(0, &[&format!("{count} of {count} cases")]);
    cases
        .split(' ')
        .for_each(|case| assert!(sandbox.text(&format!("out/validation/{case}.svg")).contains("<svg")));
}

#[test]
fn patch_and_drops() {
    passes("patch drop_newtonian drop_oldroyd_b drop_3d", "cpu");
}

#[test]
fn channels() {
    passes(
        "poiseuille_newtonian poiseuille_oldroyd_b channel_fene_p channel_giesekus channel_ptt channel_carreau channel_herschel_bulkley",
        "cpu",
    );
}

#[test]
fn measured_materials() {
    passes("rheometer channel_multimode channel_saramito", "cpu");
}

#[test]
fn round_flows_and_surface_tension() {
    passes(
        "drop_axisymmetric pipe_oldroyd_b resting_drop oscillating_drop sessile_drop liquid_thread beads_on_a_string",
        "cpu",
    );
}

#[test]
fn free_bodies() {
    passes("floating_box floating_square settling_cylinder cylinder_in_shear body_momentum", "cpu");
}

#[test]
fn two_fluids() {
    passes("two_layers two_layer_channel rising_bubble skirted_bubble", "cpu");
}

#[test]
fn water() {
    passes("still_water dam_break dam_break_lobovsky dam_break_3d shaken_tank", "cpu");
}

#[test]
fn smooth_flows() {
    passes("taylor_green standing_wave channel_re500 still_water_forced", "cpu");
}

#[test]
fn elastic_and_slow_flows() {
    passes("drop_elastic poiseuille_elastic creeping_flow yield_film syringe slow_tow", "cpu");
}

#[test]
fn curved_and_turned_walls() {
    passes("couette confined_cylinder turned_water turned_channel turned_patch", "cpu");
}

#[test]
fn creeping_flows() {
    passes("melt_die melt_in_shear squeeze_flow viscous_spreading", "cpu");
}

#[test]
fn heat() {
    passes("heated_cavity viscous_heating cooled_pipe", "cpu");
}

#[test]
fn swirl() {
    passes("rod_climbing cone_and_plate", "cpu");
}

#[test]
fn cavities() {
    passes("cavity cavity_re1000", "cpu");
}

#[test]
fn a_drop_and_a_channel_on_the_gpu() {
    passes("channel_giesekus", "gpu");
    // A software adapter reads textures several times faster.
    passes("drop_oldroyd_b", "gpu --tables textures");
}

#[test]
fn open_flows() {
    passes("open_channel long_channel cylinder_wake", "cpu");
}

#[test]
fn jets() {
    passes("die_swell folding_jet coiling_jet", "cpu");
}

#[test]
fn wave_makers() {
    passes("regular_wave wave_makers irregular_sea", "cpu");
}

#[test]
fn coasts_and_rivers() {
    passes("solitary_wave wave_bar surged_tank hydraulic_jump rough_channel moored_box", "cpu");
}

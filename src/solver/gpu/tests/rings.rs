//! Rings that are split and merged without a reading of the whole state.

use super::*;
use crate::solver::regrading::regrade;
use crate::solver::tests::{on_gpu, variants};

/// Each look must leave what the host would make of the whole state, with room for new rings or without.
#[test]
fn the_device_picks_every_ring_that_the_host_would_change() {
    let mut drop = crate::builtin::load("drop_axisymmetric", "".as_ref()).unwrap();
    drop.set("spacing", "0.0008").unwrap();
    let nozzle = variants().into_iter().find(|(name, _)| *name == "nozzle").unwrap().1;
    let (mut splits, mut mergers) = (0, 0);
    for (scene, steps, is_cramped) in [(&drop, 2500, false), (&nozzle, 600, false), (&nozzle, 600, true)] {
        let (setup, start) = crate::setup::prepare(scene).unwrap();
        let (model, mut gpu) = (&setup.model, on_gpu(&setup.model, &start));
        if is_cramped {
            gpu.blueprint =
                Blueprint::new(model, &gpu.instruments, gpu.layout().form, least_room(model, start.len()));
            gpu.build(&start, &Clock::default()).unwrap();
        }
        let mut clock = Clock { target: 1e4, remaining: 1e4, ..primed(&mut gpu) };
        while clock.step < steps {
            let (before, mut expected_clock, traffic) = (gpu.state().unwrap(), clock, clock.traffic);
            let expected = regrade(model, &before, &mut expected_clock).unwrap_or(before);
            gpu.regrade(model, &mut clock).unwrap();
            assert!(
                gpu.state().unwrap() == expected && clock.traffic == expected_clock.traffic,
                "step {}",
                clock.step
            );
            assert!(clock.next_regrading.abs_diff(expected_clock.next_regrading) <= 1);
            let born = clock.traffic.admitted - traffic.admitted;
            (splits, mergers) =
                (splits + born, mergers + born as i32 - (clock.traffic.regraded - traffic.regraded));
            while clock.step < clock.next_regrading {
                gpu.make_room(&clock).unwrap();
                let left = (clock.next_regrading - clock.step) as u32;
                assert_eq!(gpu.advance(&mut clock, left).unwrap(), None);
            }
        }
    }
    assert!(splits > 3 && mergers > 30, "{splits} splits and {mergers} mergers");
}

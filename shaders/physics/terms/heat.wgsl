// Heat: conduction, by Brookshaw's (1985) form of the Laplacian, and what walls, the air and viscosity give or take.

struct HeatFlux {
    // sum k_ij (T_i - T_j) W'/r, over fluid and over walls.
    fluid: f32,
    walls: f32,
    // The greatest size of one wall particle's part, and the number of its wall.
    strongest: f32,
    wall: f32,
    // sum x_ij W'/r, which points into the fluid at a free surface.
    inward: Vec,
}

// The flux between two rings passes at their mean radius.
fn swept(factor: f32, separation: Vec, radius: f32) -> f32 {
    return select(factor, factor * (1.0 - 0.5 * separation.x / radius), AXISYMMETRIC);
}

fn heat_flux_add_fluid(before: HeatFlux, pair: FluidPair) -> HeatFlux {
    var sums = before;
    if HAS_HEAT {
        var conductivity = properties().conductivity;
        if pair.is_foreign {
            let other = properties_at(u32(pair.j.fluid)).conductivity;
            conductivity *= 2.0 * other / (conductivity + other);
        }
        sums.fluid += (pair.i.temperature - pair.j.temperature) * swept(pair.factor * conductivity, pair.separation, pair.i.radius);
    }
    if HAS_AIR_RESISTANCE {
        sums.inward += pair.separation * pair.factor;
    }
    return sums;
}

// The wall particle has the temperature of a straight line through the fluid particle's, which meets the wall's own as
// far below the surface as its resistance is worth in fluid.
fn heat_flux_add_wall(before: HeatFlux, pair: WallPair) -> HeatFlux {
    var sums = before;
    if HAS_AIR_RESISTANCE {
        sums.inward += pair.separation * pair.factor;
    }
    let thermal = pair.surface.thermal;
    if HAS_HEAT && thermal.conducts {
        let conductivity = properties().conductivity;
        let height = max(height_over(pair.wall, pair.separation), LEAST_MIRRORED * SPACING);
        let lever = max(height + pair.wall.depth, 0.0) / (height + conductivity * thermal.resistance);
        let part = (pair.i.temperature - thermal.temperature) * swept(pair.factor * lever * conductivity, pair.separation, pair.i.radius);
        sums.walls += part;
        if MEASURES_HEAT {
            sums.wall = select(sums.wall, thermal.wall, sums.strongest < abs(part));
            sums.strongest = max(sums.strongest, abs(part));
        }
    }
    return sums;
}

fn heat_conduct(response: ptr<function, Response>, sums: HeatFlux) {
    if !HAS_HEAT {
        return;
    }
    var gain = (sums.fluid + sums.walls) * (2.0 * VOLUME);
    if HAS_AIR_RESISTANCE {
        // Across a surface, the fullness falls from one to a half. Nearness leaves out the first part of that.
        let area = length(sums.inward) * (*response).near_surface * (2.0 * VOLUME / (1.0 - BEYOND[0] - BEYOND[1]));
        let resistance = AIR_RESISTANCE + 0.5 * SPACING / properties().conductivity;
        gain -= area * (*response).freedom * ((*response).own.temperature - AIR_TEMPERATURE) / resistance;
    }
    (*response).next.temperature += gain * (*response).dt / properties().heat_capacity;
    (*response).next.wall_heat = sums.walls * (*response).freedom * (-2.0 * VOLUME);
    (*response).next.heated_wall = sums.wall;
}

// All the work of the solvent's and the polymer's stress turns to heat.
fn heat_dissipate(response: ptr<function, Response>) {
    if HAS_HEAT {
        let power = contract((*response).extra.tensor, (*response).own_gradient) + (*response).extra.hoop * (*response).hoop_rate
            + dot((*response).extra.twist, (*response).swirl_shear);
        (*response).next.temperature += power * (*response).dt * properties().heating;
    }
}

// Boussinesq's approximation: heat changes the fluid's weight, and not its volume.
fn heat_expand(response: ptr<function, Response>) {
    if IS_BUOYANT {
        (*response).stressed.lightness = ((*response).next.temperature - properties().neutral_temperature) * properties().expansion;
    }
}

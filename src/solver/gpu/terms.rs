//! The WGSL that joins the terms, from the lists in `physics::terms`. The terms themselves are written by hand.

use crate::physics::constants::Constants;
use crate::physics::terms::record::{Member, Rank};
use crate::physics::terms::{
    MOVING_OPTIONAL, MOVING_PACKED, STEPS, STRESSED_OPTIONAL, STRESSED_PACKED, SUMS, Term,
};

pub fn wgsl(constants: &Constants) -> String {
    [
        record("Moving", &[MOVING_PACKED, MOVING_OPTIONAL].concat()),
        record("Stressed", &[STRESSED_PACKED, STRESSED_OPTIONAL].concat()),
        stored_fields(constants),
        sums(),
        steps(),
    ]
    .concat()
}

/// The name of the constant that says whether a term acts.
pub fn switch(term: Term) -> String {
    format!("WITH_{}", term.name().to_uppercase())
}

/// The struct, and `image_<record>`, which reflects it in the axis.
fn record(name: &str, members: &[Member]) -> String {
    let (mut fields, mut image) = (String::new(), String::new());
    for Member { name, rank, .. } in members {
        let (kind, reflection) = match rank {
            Rank::Scalar => ("f32", None),
            Rank::Vector => ("Vec", Some("image_vector")),
            Rank::Tensor => ("Mat", Some("image_tensor")),
        };
        fields += &format!("    {name}: {kind},\n");
        image.extend(reflection.map(|reflect| format!("    image.{name} = {reflect}(particle.{name});\n")));
    }
    format!(
        "struct {name} {{\n    velocity: Vec,\n    radius: f32,\n    area: f32,\n    fluid: f32,\n{fields}}}\n\
         fn image_{}(particle: {name}) -> {name} {{\n    var image = particle;\n    \
         image.velocity = image_vector(particle.velocity);\n{image}    return image;\n}}\n",
        name.to_lowercase()
    )
}

/// `read_fields_of` and `with_read_fields`, which copy the stored fields that neighbours read.
fn stored_fields(constants: &Constants) -> String {
    let read = MOVING_OPTIONAL.iter().filter(|member| (member.is_read)(constants));
    let each = |line: fn(&str) -> String| read.clone().map(|member| line(member.name)).collect::<String>();
    format!(
        "fn read_fields_of(record: Material) -> Moving {{\n    var fields = Moving();\n{}    return fields;\n}}\n\
         fn with_read_fields(record: Material, fields: Moving) -> Material {{\n    var changed = record;\n{}    return changed;\n}}\n",
        each(|name| format!("    fields.{name} = {name}_of(record);\n")),
        each(|name| format!("    changed = with_{name}(changed, fields.{name});\n"))
    )
}

/// `Sums`, `sums_add_fluid` and `sums_add_wall`.
fn sums() -> String {
    let members: String = SUMS.iter().map(|(name, kind, _)| format!("    {name}: {kind},\n")).collect();
    let adding = [(0, "fluid", "FluidPair"), (1, "wall", "WallPair")].map(|(index, kind, pair)| {
        let takers = SUMS.iter().filter(|(.., takes)| takes[index]);
        let calls: String = takers
            .map(|(name, ..)| format!("    (*sums).{name} = {name}_add_{kind}((*sums).{name}, pair);\n"))
            .collect();
        format!("fn sums_add_{kind}(sums: ptr<function, Sums>, pair: {pair}) {{\n{calls}}}\n")
    });
    format!("struct Sums {{\n{members}}}\n{}", adding.concat())
}

/// `respond`. A polymer's modes are in the response's record, so only sums are passed on.
fn steps() -> String {
    let call = |(step, arguments, terms): &(&str, &[&str], &[Term])| {
        let sums = arguments.iter().filter(|argument| SUMS.iter().any(|(name, ..)| name == *argument));
        let call =
            format!("{step}(response{});", sums.map(|name| format!(", sums.{name}")).collect::<String>());
        terms.first().map_or(format!("    {call}\n"), |term| {
            format!("    if {} {{\n        {call}\n    }}\n", switch(*term))
        })
    };
    format!(
        "fn respond(sums: Sums, response: ptr<function, Response>) {{\n{}}}\n",
        STEPS.iter().map(call).collect::<String>()
    )
}

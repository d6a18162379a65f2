//! TERMS

pub mod axisymmetry;
pub mod capillarity;
pub mod knots;
pub mod mixture;
pub mod shifting;
pub mod walls;

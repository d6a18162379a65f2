//! Draws particles into a picture of indexed colours, which serves both PNG and GIF.

use super::scenery::{Colouring, Dot, colour_range, view_bounds};
use crate::error::{Result, rounded};
use crate::geometry::Bounds;
use crate::output::folder::write_atomically;
use crate::scene::Definition;
use embedded_graphics::mono_font::{MonoTextStyle, ascii::FONT_9X15};
use embedded_graphics::pixelcolor::Gray8;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Alignment, Text};
use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};
use std::path::Path;

/// The palette holds this many shades of the colour map, and then these three.
const SHADES: u8 = 253;
const PAPER: u8 = 253;
const WALL: u8 = 254;
const INK: u8 = 255;
/// Pixels above and below the particles, for the caption and the scales.
const MARGINS: (usize, usize) = (26, 62);

/// Viridis, which is perceptually uniform and reads in grey.
pub fn colour_map(shades: usize) -> impl Iterator<Item = [u8; 3]> {
    (0..shades).map(move |shade| colorous::VIRIDIS.eval_rational(shade, shades).into_array())
}

pub fn palette() -> Vec<u8> {
    colour_map(SHADES.into()).chain([[255; 3], [185; 3], [30; 3]]).flatten().collect()
}

pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u8>,
}

/// What stays the same through an animation.
pub struct Camera {
    field: Colouring,
    range: (f64, f64),
    /// To x rightwards, y upwards and z towards the viewer.
    rotation: DMat3,
    center: DVec3,
    /// Pixels per metre.
    scale: f64,
    spacing: f64,
    is_flat: bool,
    size: (usize, usize),
}

impl Camera {
    /// Frames all of `dots`. A 3D scene is seen from the front, a little to the right and above.
    pub fn new(scene: &Definition, dots: &[Dot], field: Colouring, width: usize) -> Self {
        let (bounds, is_flat) = (view_bounds(dots, scene.spacing), scene.dimensions() == 2);
        let upright = DMat3::from_quat(glam::DQuat::from_rotation_arc(scene.up(), DVec3::Y));
        let rotation = if is_flat {
            DMat3::IDENTITY
        } else {
            DMat3::from_rotation_x(0.45) * DMat3::from_rotation_y(-0.5) * upright
        };
        let extent = Bounds::of(bounds.corners().map(|corner| rotation * corner)).size();
        let scale = width as f64 / extent.x.max(extent.y);
        let height = (extent.y * scale) as usize + MARGINS.0 + MARGINS.1;
        Self {
            field,
            range: colour_range(dots, field),
            rotation,
            center: bounds.center(),
            scale,
            spacing: scene.spacing,
            is_flat,
            size: (width, height),
        }
    }

    pub fn draw(&self, dots: &[Dot], walls: &[DVec3], caption: &str) -> Picture {
        let (width, height) = self.size;
        let mut picture = Picture { width, height, pixels: vec![PAPER; width * height] };
        let mut nearest = vec![f64::MIN; width * height];
        let middle = DVec2::new(width as f64, (height + MARGINS.0 - MARGINS.1) as f64) / 2.0;
        // The radius is in spacings, and the depth lets spheres hide each other.
        let mut disc = |position: DVec3, radius: f64, colour: u8, behind: f64| {
            let seen = self.rotation * (position - self.center) * self.scale;
            let (center, radius) = (
                middle + seen.xy() * DVec2::new(1.0, -1.0),
                f64::max(radius * self.spacing * self.scale, 0.6),
            );
            let (low, high) = ((center - radius).as_usizevec2(), (center + radius + 1.0).as_usizevec2());
            for y in low.y.max(MARGINS.0)..high.y.min(height - MARGINS.1) {
                for x in low.x..high.x.min(width) {
                    let inside =
                        radius * radius - center.distance_squared(DVec2::new(x as f64, y as f64) + 0.5);
                    let depth = seen.z + inside.sqrt() - behind;
                    if depth > nearest[y * width + x] {
                        (nearest[y * width + x], picture.pixels[y * width + x]) = (depth, colour);
                    }
                }
            }
        };
        walls.iter().for_each(|wall| disc(*wall, if self.is_flat { 0.72 } else { 0.12 }, WALL, 1e9));
        let (low, high) = self.range;
        for dot in dots {
            let share =
                (f64::from(dot.values[self.field as usize]) - low) / (high - low).max(f64::MIN_POSITIVE);
            disc(dot.position, 0.6, (share.clamp(0.0, 1.0) * f64::from(SHADES - 1)).round() as u8, 0.0);
        }
        picture.text(caption, 10, 18, Alignment::Left);
        self.draw_scales(&mut picture);
        picture
    }

    fn draw_scales(&self, picture: &mut Picture) {
        let (width, height) = self.size;
        let (left, right, top) = (width / 2, width - 10, height - 36);
        for x in left..right {
            picture.fill(x..x + 1, top..top + 14, ((x - left) * usize::from(SHADES) / (right - left)) as u8);
        }
        picture.text(self.field.label(), (left + right) / 2, top - 6, Alignment::Center);
        picture.text(&rounded(self.range.0), left, top + 29, Alignment::Left);
        picture.text(&rounded(self.range.1), right, top + 29, Alignment::Right);

        let most = 0.3 * width as f64 / self.scale;
        let decade = 10f64.powf(most.log10().floor());
        let length =
            [5.0, 2.0].map(|step| step * decade).into_iter().find(|length| *length <= most).unwrap_or(decade);
        picture.fill(10..10 + (length * self.scale) as usize, top + 6..top + 9, INK);
        picture.text(&format!("{} m", rounded(length)), 10, top + 29, Alignment::Left);
    }
}

impl Picture {
    fn fill(&mut self, columns: std::ops::Range<usize>, rows: std::ops::Range<usize>, colour: u8) {
        rows.for_each(|y| self.pixels[y * self.width..][columns.clone()].fill(colour));
    }

    fn text(&mut self, text: &str, x: usize, baseline: usize, alignment: Alignment) {
        let Ok(_) = Text::with_alignment(
            text,
            Point::new(x as i32, baseline as i32),
            MonoTextStyle::new(&FONT_9X15, Gray8::new(INK)),
            alignment,
        )
        .draw(self);
    }

    pub fn write_png(&self, path: &Path) -> Result<()> {
        write_atomically(path, |file| self.encode_png(file))
    }

    pub fn encode_png(&self, output: impl std::io::Write) -> std::io::Result<()> {
        let mut encoder = png::Encoder::new(output, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette());
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        Ok(writer.finish()?)
    }
}

impl OriginDimensions for Picture {
    fn size(&self) -> Size {
        Size::new(self.width as u32, self.height as u32)
    }
}

/// The grey level stands for an index into the palette.
impl DrawTarget for Picture {
    type Color = Gray8;
    type Error = std::convert::Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Gray8>>>(&mut self, pixels: I) -> Result<(), Self::Error> {
        let frame = self.bounding_box();
        for Pixel(point, colour) in pixels.into_iter().filter(|pixel| frame.contains(pixel.0)) {
            self.pixels[point.y as usize * self.width + point.x as usize] = colour.luma();
        }
        Ok(())
    }
}

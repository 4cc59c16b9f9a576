//! The dye's script as text, the same in options, lessons and links: `blob 1.4, 0, 0.25; run 25; reverse; run 25`.

use crate::case::file::numbers::{count, number, numbers};
use crate::case::parameters::spelling;
use crate::digits::rounded;
use crate::error::{Result, refuse, suggestion};
use crate::geometry::{Point, padded};
use crate::post::dye::script::{Act, COLOURS, MOST_ACTS, Script, Shape};

const WORDS: [&str; 8] = [
    "blob",
    "line",
    "grid",
    "stripes",
    "colour",
    "diffusion",
    "run",
    "reverse",
];
const MOST_CORNERS: usize = 1000;

pub(crate) fn parse(text: &str) -> Result<Script> {
    let mut script = Script::default();
    let mut colour = 0;
    for order in text
        .split([';', '\n'])
        .map(str::trim)
        .filter(|order| !order.is_empty())
    {
        obey(order, &mut script, &mut colour)
            .map_err(|fault| fault.at(order.chars().take(40).collect::<String>()))?;
    }
    Ok(script)
}

fn obey(order: &str, script: &mut Script, colour: &mut usize) -> Result<()> {
    let (word, rest) = order.split_once(char::is_whitespace).unwrap_or((order, ""));
    let amount = || match number(rest)? {
        value @ 0.0..=1e30 => Ok(value),
        _ => refuse!("it must be from 0 to 1e30"),
    };
    let paint = |shape| Some(Act::Paint(shape, *colour));
    let act = match &*word.to_lowercase() {
        "grid" | "stripes" | "reverse" if !rest.is_empty() => {
            refuse!("`{word}` stands alone; end it with a semicolon")
        }
        "blob" => paint(blob(rest)?),
        "line" => paint(line(rest)?),
        "grid" => paint(Shape::Grid),
        "stripes" => paint(Shape::Stripes),
        "reverse" => Some(Act::Reverse),
        "run" => {
            script.end += amount()?;
            None
        }
        "diffusion" => {
            script.diffusion = amount()?;
            None
        }
        "colour" | "color" => {
            *colour = match count(rest)? {
                number @ 1..=COLOURS => number - 1,
                _ => refuse!("the colours are 1 to {COLOURS}"),
            };
            None
        }
        _ => refuse!("unknown word{}", suggestion(word, WORDS)),
    };
    script.acts.extend(act.map(|act| (script.end, act)));
    if script.acts.len() > MOST_ACTS {
        refuse!("the limit is {MOST_ACTS} shapes and reversals");
    }
    Ok(())
}

fn point(coordinates: &[f64]) -> Result<Point> {
    if !(2..=3).contains(&coordinates.len()) || coordinates.iter().any(|c| c.abs() > 1e30) {
        refuse!("a point is x, y or x, y, z, each below 1e30");
    }
    Ok(padded(coordinates))
}

fn blob(text: &str) -> Result<Shape> {
    match numbers(text)?[..] {
        [ref centre @ .., radius @ 1e-30..=1e30] if centre.len() > 1 => Ok(Shape::Blob {
            centre: point(centre)?,
            radius,
        }),
        _ => refuse!("write the centre and then a radius above 0, as in `blob 0.5, 0.5, 0.1`"),
    }
}

fn line(text: &str) -> Result<Shape> {
    let points: Vec<Point> = text
        .split("to")
        .map(|place| point(&numbers(place)?))
        .collect::<Result<_>>()?;
    if !(2..=MOST_CORNERS).contains(&points.len()) {
        refuse!("write 2 to {MOST_CORNERS} points, as in `line 0, 0 to 1, 1`");
    }
    Ok(Shape::Line(points))
}

/// The reverse of [`parse`].
pub(crate) fn text(script: &Script) -> String {
    let plain = |value: f64| spelling(rounded(value, 9));
    let place = |point: &Point| point.to_array().map(plain).join(",");
    let mut orders = vec![format!("diffusion {}", plain(script.diffusion))];
    let mut clock = 0.0;
    for (time, act) in &script.acts {
        orders.push(format!("run {}", plain(time - clock)));
        clock = *time;
        let Act::Paint(shape, colour) = act else {
            orders.push("reverse".into());
            continue;
        };
        orders.push(format!("colour {}", colour + 1));
        orders.push(match shape {
            Shape::Blob { centre, radius } => format!("blob {},{}", place(centre), plain(*radius)),
            Shape::Line(points) => format!(
                "line {}",
                points.iter().map(place).collect::<Vec<_>>().join(" to ")
            ),
            Shape::Grid => "grid".into(),
            Shape::Stripes => "stripes".into(),
        });
    }
    orders.push(format!("run {}", plain((script.end - clock).max(0.0))));
    orders.join("; ")
}

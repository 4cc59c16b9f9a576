//! The window as a link, and a link's view in the window.

use crate::case::file::numbers::choice;
use crate::case::options::Options;
use crate::case::sharing::dye;
use crate::case::sharing::lesson::Phase;
use crate::case::sharing::link::{Link, is_link, tame};
use crate::case::sharing::sight::Sight;
use crate::case::sharing::views::{boundary, quantities, view_target};
use crate::error::{Result, refuse};
use crate::geometry::Point;
use crate::platform;
use crate::post::fields::quantity::Quantity;
use crate::post::fields::range::Range;
use crate::post::profile::Profile;
use crate::post::surfaces::surface::Plane;
use crate::render::view::View;
use crate::stokes::Target;
use crate::ui::model::Model;
use crate::ui::model::arrangement::Arrangement;
use crate::ui::model::notices::Severity;
use egui::{Context, Theme};
use std::path::PathBuf;

/// Far more than anyone places by hand.
const MOST_SEEDS: usize = 500;

/// By the names that links store.
fn switches(view: &mut View) -> [(&'static str, &mut bool); 6] {
    [
        ("streamlines", &mut view.streamlines),
        ("contours", &mut view.contours),
        ("edges", &mut view.edges),
        ("conditions", &mut view.conditions),
        ("fit_colours", &mut view.fit_colours),
        ("fit_each_level", &mut view.fit_each_level),
    ]
}

pub fn copy(model: &mut Model, context: &Context) {
    let link = match link_of(model) {
        Ok(link) => link,
        Err(fault) => {
            return model
                .notices
                .add(Severity::Error, format!("No link was copied: {fault}"));
        }
    };
    let (page, note) = match platform::window::page_address() {
        Some(page) => (page, "Copied a link to this view."),
        None => (
            "index.html".into(),
            "Copied a link to this view. It opens when pasted into this program; for a browser, put the address of \
             your copy of the page before it.",
        ),
    };
    let page = page.split(['?', '#']).next().unwrap_or_default();
    platform::window::copy(context, format!("{page}{}", link.fragment()));
    model.notices.add(Severity::Note, note);
}

fn link_of(model: &Model) -> Result<Link> {
    let document = &model.document;
    let settings = &model.session.current.settings;
    let mut sight = sight_of(model);
    if let Some(teaching) = model.teaching.as_ref().filter(|_| !document.edited) {
        let of_step = teaching.lesson.steps[teaching.step].settings(&document.base);
        let mut changes = Options::between(&of_step, settings);
        tame(&mut changes)?;
        sight.options = changes.0;
        return Ok(Link {
            sight,
            ..teaching.lesson.link(teaching.step)?
        });
    }
    if model.session.blank || document.error.is_some() {
        refuse!("the case has no flow as it stands");
    }
    Ok(Link {
        sight,
        ..Link::of_case(&document.base, &document.text, settings)?
    })
}

fn sight_of(model: &Model) -> Sight {
    let mesh = &model.session.current.case.mesh;
    let (view, playback) = (&model.view, &model.session.playback);
    let target = |(centre, width): (Point, f64)| {
        let numbers = [&centre.to_array()[..mesh.dim], &[width]].concat();
        numbers
            .iter()
            .map(|number| format!("{number:?}"))
            .collect::<Vec<_>>()
            .join(",")
    };
    let range = |(quantity, range): (&Quantity, &Range)| {
        (
            quantity.name().into(),
            [range.low, range.high],
            range.logarithmic,
        )
    };
    let profile =
        |profile: &Profile| (profile.ends.map(Into::into), profile.quantity.name().into());
    Sight {
        fields: Some(model.arrangement.names()),
        enlarged: model.arrangement.enlarged,
        level: Some(playback.cursor),
        phase: playback
            .phase
            .map(|phase| Phase::ALL[phase as usize].0.into()),
        view: view.camera.target.map(target),
        whole: view.camera.part.is_none(),
        angles: view
            .plane
            .map(|_| [view.camera.azimuth, view.camera.elevation]),
        plane: view
            .plane
            .map(|plane| [plane.point.into(), plane.normal.into()]),
        switches: switches(&mut view.clone())
            .map(|(name, is_on)| (name.into(), *is_on))
            .into(),
        ranges: view.ranges.iter().map(range).collect(),
        seeds: view.seeds.iter().map(Point::to_array).collect(),
        profile: model.profile.as_ref().map(profile),
        number: model
            .plot
            .number
            .filter(|target| target.boundary < mesh.boundaries.names.len())
            .map(|target| target.name(mesh)),
        boundary: model
            .plot
            .boundary
            .and_then(|number| mesh.boundaries.names.get(number).cloned()),
        parameter: model.plot.parameter,
        logarithmic: model.plot.logarithmic,
        theory: model.theory.clone(),
        options: Vec::new(),
        theme: None,
        dye: model
            .dyeing
            .script
            .has_paint()
            .then(|| dye::text(&model.dyeing.script_so_far())),
    }
}

/// A link that is pasted anywhere but into a field.
pub fn pasted(context: &Context) -> Option<PathBuf> {
    let link = |event: &egui::Event| match event {
        egui::Event::Paste(text) if is_link(text) => Some(text.into()),
        _ => None,
    };
    let pasted = context.input(|input| input.events.iter().find_map(link));
    pasted.filter(|_| !context.text_edit_focused())
}

/// For a link whose case is in the window.
pub fn follow(model: &mut Model, context: &Context, link: &Link) {
    look(model, context, &link.sight);
    if !link.ignored.is_empty() {
        let note = format!(
            "These keys of the link mean nothing here: {}",
            link.ignored.join(", ")
        );
        model.notices.add(Severity::Note, note);
    }
}

pub fn look(model: &mut Model, context: &Context, sight: &Sight) {
    if let Err(fault) = try_to_look(model, context, sight) {
        model
            .notices
            .add(Severity::Error, fault.at("The link's view"));
    }
}

fn try_to_look(model: &mut Model, context: &Context, sight: &Sight) -> Result<()> {
    let mut options = Options::default();
    sight
        .options
        .iter()
        .try_for_each(|(key, value)| options.add(key, value))?;
    tame(&mut options)?;
    model.change_settings(options.applied_to(model.session.current.settings.clone()));
    if let Some(theme) = &sight.theme {
        context.set_theme(choice(
            theme,
            &[("light", Theme::Light), ("dark", Theme::Dark)],
        )?);
    }
    if let Some(fields) = &sight.fields {
        model.arrangement = Arrangement::new(quantities(fields)?);
        model.arrangement.enlarged = sight
            .enlarged
            .filter(|&place| place < model.arrangement.quantities.len());
    }
    if let Some(level) = sight.level {
        let playback = &mut model.session.playback;
        playback.playing = false;
        playback.catch_up = Some(level);
        playback.phase = sight
            .phase
            .as_ref()
            .map(|phase| choice(phase, &Phase::ALL))
            .transpose()?;
    }
    if let Some(text) = &sight.dye {
        model.dyeing.show(dye::parse(text)?);
    }
    let mesh = model.session.current.case.mesh.clone();
    if let Some(name) = &sight.number {
        model.plot.number = Some(Target::named(name, &mesh)?);
    }
    if let Some(name) = &sight.boundary {
        model.plot.boundary = Some(boundary(name, &mesh)?);
    }
    model.plot.parameter = sight
        .parameter
        .min(model.document.parameters.len().saturating_sub(1));

    model.plot.logarithmic = sight.logarithmic;
    model.theory.clone_from(&sight.theory);

    let near = mesh.bounds.grown(1e3 * mesh.bounds.extent());
    let place = |point: [f64; 3]| Point::from_array(point).clamp(near.min, near.max);
    let field = |name: &str| choice(name, &Quantity::names());
    if let Some((ends, name)) = &sight.profile {
        let quantity =
            Some(field(name)?).filter(|quantity| !quantity.is_diagram() && !quantity.is_mesh());
        model.profile = Some(Profile::new(ends.map(place), quantity));
    }
    let view = &mut model.view;
    view.camera.part.take_if(|_| sight.whole);
    if let Some(text) = &sight.view {
        view.camera.target = Some(view_target(text, &mesh)?);
    }
    if let (Some([point, normal]), Some([azimuth, elevation]), 3) =
        (sight.plane, sight.angles, mesh.dim)
    {
        let normal = Point::from_array(normal).normalize_or(Point::Z);
        view.plane = Some(Plane {
            point: place(point),
            normal,
        });
        view.camera.azimuth = azimuth % std::f64::consts::TAU;
        view.camera.elevation =
            elevation.clamp(-std::f64::consts::FRAC_PI_2, std::f64::consts::FRAC_PI_2);
    }
    for (name, switch) in switches(view) {
        let stated = sight.switches.iter().find(|stated| stated.0 == name);
        *switch = stated.map_or(*switch, |stated| stated.1);
    }
    for (name, ends, logarithmic) in &sight.ranges {
        let [low, high] = ends.map(|end| end.clamp(-1e100, 1e100));
        view.ranges
            .insert(field(name)?, Range::new(low, high, *logarithmic));
    }
    view.seeds = sight
        .seeds
        .iter()
        .take(MOST_SEEDS)
        .map(|&seed| place(seed))
        .collect();
    Ok(())
}

//! The state that the panels share. They read it; only commands and the passing of time change it.

pub(crate) mod advice;
pub(crate) mod arrangement;
pub(crate) mod backup;
pub(crate) mod document;
pub(crate) mod dyeing;
pub(crate) mod edits;
pub(crate) mod history;
pub(crate) mod hover;
pub(crate) mod notices;
mod playback;
pub(crate) mod preferences;
pub(crate) mod questions;
pub(crate) mod released;
pub(crate) mod session;
pub(crate) mod sketching;
pub(crate) mod sweep;
pub(crate) mod teaching;
pub(crate) mod track;

use crate::adapt::Settings;
use crate::case::Case;
use crate::case::options::Options;
use crate::case::sharing::dye;
use crate::case::sharing::sight::Sight;
use crate::case::sketch::Sketch;
use crate::geometry::Bounds;
use crate::io::Opened;
use crate::post::dye::script::Script;
use crate::post::fields::quantity::Quantity;
use crate::post::paths::Paths;
use crate::post::profile::Profile;
use crate::render::diagram::Diagrams;
use crate::render::diagram::options::PlotOptions;
use crate::render::diagram::runs::PlottedRun;
use crate::render::view::View;
use crate::stokes::{GoalEstimator, Target};
use crate::worker::Wake;
use arrangement::Arrangement;
use document::Document;
use dyeing::Dyeing;
use hover::Hover;
use notices::{Notices, Severity};
use preferences::{Preferences, Tab};
use questions::Questions;
use released::Released;
use session::Session;
use sketching::Sketching;

use std::sync::Arc;
use sweep::Sweep;
use teaching::Teaching;

/// What a drag or a click in a view does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tool {
    Move,
    Profile,
    Seed,
}

pub(crate) struct Model {
    pub wake: Wake,
    pub session: Session,
    pub document: Document,
    pub sketching: Option<Sketching>,
    /// Whether new settings apply from the level on show, not from level 0.
    pub from_here: bool,

    pub view: View,
    pub arrangement: Arrangement,
    pub tool: Tool,
    pub hover: Hover,
    pub profile: Option<Profile>,
    pub dyeing: Dyeing,
    pub released: Option<Released>,
    pub plot: PlotOptions,
    /// Only while the arrangement has a view for it.
    pub sweep: Option<Sweep>,
    /// The formula that is laid over it.
    pub theory: String,

    pub preferences: Preferences,
    pub teaching: Option<Teaching>,
    pub presenting: bool,
    /// The view of a link whose lesson is still being opened.
    pub sight: Option<Sight>,
    pub questions: Questions,
    pub notices: Notices,
}

impl Model {
    pub fn new(wake: Wake, preferences: Preferences, opened: Opened, settings: Settings) -> Self {
        let session = Session::new(&wake, opened, settings);
        let mut model = Self {
            document: Document::new(&wake, &session.current.case),
            arrangement: Arrangement::new(preferences.quantities()),
            wake,
            session,
            preferences,
            sketching: None,
            from_here: false,
            view: View::default(),
            tool: Tool::Move,
            hover: Hover::default(),
            profile: None,
            dyeing: Dyeing::default(),
            released: None,
            plot: PlotOptions::default(),
            sweep: None,
            theory: String::new(),
            teaching: None,
            presenting: false,
            sight: None,
            questions: Questions::default(),
            notices: Notices::default(),
        };
        model.case_opened();
        model
    }

    /// What the pointer previews lasts for one frame, unless a panel asks for it again.
    pub fn next_frame(&mut self) {
        self.hover.next_frame(self.view.preview.take());
        self.view.boundary = None;
        self.view.aim = None;
    }

    /// Fits what the view has left open, such as the cutting plane and the colours, to what is shown.
    pub fn settle_view(&mut self) {
        if let Some(level) = self.session.shown_of_current_case() {
            self.view.settle(level);
        }
        if let Some(runs) = self.session.shown_runs() {
            self.view.scales.follow(&runs);
        }
    }

    pub fn shown_quantities(&self) -> Vec<Quantity> {
        let mut quantities = self.arrangement.shown_quantities(&self.session);
        // A slide has no side panel, so the plot that a step is about stands among its views.
        let step = self
            .teaching
            .as_ref()
            .map(|teaching| &teaching.lesson.steps[teaching.step]);
        let about_plot =
            step.is_some_and(|step| step.plot.is_some()) && self.session.playback.phase.is_none();
        let has_room = self.arrangement.enlarged.is_none()
            && !quantities.iter().any(|quantity| quantity.is_diagram());
        if self.presenting && about_plot && has_room {
            quantities.push(Quantity::Convergence);
        }
        quantities
    }

    pub fn bring_into_view(&mut self, plot: Quantity) {
        self.arrangement.make_room_for(plot);
        self.session.playback.phase = None;
    }

    pub fn diagrams(&self) -> Diagrams {
        let current = &self.session.current;
        let plotted = |track: &track::Track| PlottedRun {
            id: track.id,
            label: track.label_beside(current),
            colour: track.colour,
            levels: track.levels.clone(),
        };
        Diagrams {
            runs: [current]
                .into_iter()
                .chain(&self.session.earlier)
                .map(plotted)
                .collect(),
            options: self.plot,
            profile: self.profile.clone(),
            sweep: self.sweep.as_ref().map(|sweep| sweep.plotted.clone()),
        }
    }

    /// Keeps the sweep that of the present problem. It waits until the run on show has finished.
    pub fn follow_sweep(&mut self) {
        let is_wanted = self.arrangement.quantities.contains(&Quantity::Sweep);
        let parameter = self.document.parameters.get(self.plot.parameter);
        let Some(parameter) = parameter.filter(|_| is_wanted) else {
            return self.sweep = None;
        };
        let (case, track) = (&self.document.base, &self.session.current);
        let [logarithmic, _] = self.plot.logarithmic;
        self.sweep
            .take_if(|sweep| !sweep.suits(parameter, case, &track.settings, logarithmic));
        let may_start = track.job.is_none() && self.document.hold == document::Hold::Free;
        let sweep = self
            .sweep
            .get_or_insert_with(|| Sweep::new(parameter, case, &track.settings, logarithmic));
        sweep.update(&self.wake, parameter, case, may_start);
        sweep.lay_over(&self.theory);
        if let Some((shown, _)) = &self.session.shown {
            sweep.mark(shown);
        }
    }

    /// The flow on show carries the dye, whose clock waits while the levels are still changing.
    pub fn follow_dye(&mut self, now: f64) {
        let is_wanted = self.shown_quantities().contains(&Quantity::Dye)
            && self.released.is_none()
            && self.document.hold == document::Hold::Free;
        let now = self.session.playback.is_idle().then_some(now);
        match self.session.shown.as_ref().filter(|_| is_wanted) {
            Some(shown) => self.dyeing.follow(&self.wake, shown, now),
            None => self.dyeing.rest(),
        }
        // A frame stays on show until the one that replaces it is made.
        let before = self.view.dye.take().filter(|_| !self.dyeing.is_idle());
        self.view.dye = self.dyeing.dyed().or(before);
    }

    /// Released bodies take the place of the level on show, until the timeline moves or the problem changes.
    pub fn follow_bodies(&mut self, now: f64) {
        self.released
            .take_if(|released| !released.belongs_to(&self.session) || self.sketching.is_some());
        self.view.paths = None;
        let Some(released) = &mut self.released else {
            return;
        };
        released.follow(&self.wake, &self.session, now);
        if let Some(moment) = released.moments().last() {
            self.session.shown = Some((self.session.current.case.clone(), moment.level.clone()));
            self.view.paths = Some(Paths::of(released.moments()));
        }
    }

    /// Adapts for this number from now on, or for the whole flow.
    pub fn set_goal(&mut self, target: Option<Target>) {
        let track = &self.session.current;
        let Case { mesh, problem, .. } = &*track.case;
        let goal =
            target.filter(|&target| Target::all(mesh, |_| true).any(|known| known == target));
        let goal = goal.map(|target| target.name(mesh));
        if let Some(Err(fault)) = goal
            .as_ref()
            .map(|name| GoalEstimator::target(name, mesh, problem))
        {
            return self.notices.add(Severity::Note, fault);
        }
        let settings = Settings {
            goal_tolerance: track.settings.goal_tolerance.filter(|_| goal.is_some()),
            goal,
            ..track.settings.clone()
        };
        self.change_settings(settings);
        self.session.playback.follow_to_end();
    }

    /// Starts a new run if these are not the settings of the current one.
    pub fn change_settings(&mut self, settings: Settings) {
        if settings == self.session.current.settings {
            return;
        }
        // The last edit may have failed for the old settings.
        if self.document.error.is_some() {
            self.document.untried = Some(document::Untried::Live);
        }
        match settings.check(self.session.current.case.mesh.dim) {
            Ok(()) => {
                self.session.change_settings(settings, self.from_here);
                self.session.add_rival();
            }
            Err(error) => self.notices.add(Severity::Error, error),
        }
    }

    /// Goes back to an earlier run. If its problem is another, that is an edit, made at this time in seconds.
    pub fn return_to(&mut self, id: usize, level: Option<usize>, now: f64) {
        let before = self.session.current.case.problem.clone();
        self.session.return_to(id, level);
        let case = &self.session.current.case;
        if !Arc::ptr_eq(&case.problem, &before) {
            let names = case.mesh.boundaries.names.clone();
            self.document.rewrite(case.text.clone(), names, now);
        }
    }

    /// Clears away what belonged to the case before.
    pub fn case_opened(&mut self) {
        let case = self.session.current.case.clone();
        self.document = Document::new(&self.wake, &case);
        self.stop_sketching();
        self.profile = None;
        self.dyeing.show(scripted_dye(&case.options));
        self.plot = PlotOptions {
            norm: self.plot.norm,
            abscissa: self.plot.abscissa,
            ..PlotOptions::default()
        };
        self.theory.clear();
        self.session.add_rival();
        self.arrangement.drop_plots_of_case();
        self.sweep = None;
        self.view.reset();
        self.view.camera.part = where_things_happen(&case);
        self.preferences.remember(case.source());
        self.notices.replace_by_warnings(&case);
        if case.text.is_empty() {
            self.preferences.sidebar = true;
            self.preferences.tab = Tab::Problem;
            self.notices.add(
                Severity::Note,
                "Every boundary of this mesh is a wall, so nothing flows yet. \
                 Under Problem, give one an inflow or a velocity, and make an outlet with Pressure.",
            );
        }
    }

    /// Whether the shape may be following the pointer.
    pub fn is_reshaping(&self) -> bool {
        self.sketching.is_some() || self.document.hold != document::Hold::Free
    }

    /// Whether a lesson's step holds back its warning, and its own run is still the one on show.
    pub fn is_posing_a_question(&self) -> bool {
        let track = &self.session.current;
        let step = self
            .teaching
            .as_ref()
            .map(|teaching| &teaching.lesson.steps[teaching.step]);
        step.is_some_and(|step| {
            !step.warns && !self.document.edited && step.settings(&track.case) == track.settings
        })
    }

    /// Whether a click on a cell marks it.
    pub fn is_marking(&self) -> bool {
        self.session.current.settings.is_by_hand() && self.sketching.is_none()
    }

    /// Whether the pointer leaves marks or dye in a view of this quantity, and so does not move it.
    pub fn paints_on(&self, quantity: Quantity) -> bool {
        let takes_marks =
            self.is_marking() && (quantity == Quantity::Mesh || quantity.is_per_cell());
        self.tool == Tool::Move && (takes_marks || quantity == Quantity::Dye)
    }

    /// Whether the sketch has no figure.
    pub fn is_blank(&self) -> bool {
        let sketching = self.sketching.as_ref();
        sketching.is_some_and(|sketching| sketching.sketch.figures.is_empty())
    }

    /// Brings the sketch up to date with the text. While that has a fault, the old one stays.
    pub fn follow_text(&mut self) {
        let Document { base, text, .. } = &self.document;
        if let Some(sketching) = &mut self.sketching
            && sketching.sketch.text != *text
            && let Ok(sketch) = Sketch::new(&base.name, text)
        {
            let selection = &mut sketching.choices.selection;
            *selection = selection.filter(|&selection| sketch.has(selection));
            sketching.sketch = Arc::new(sketch);
            sketching.remark = None;
        }
    }

    pub fn stop_sketching(&mut self) {
        if let Some(sketching) = self.sketching.take() {
            self.arrangement.enlarged = sketching.enlarged_before;
            self.view.camera.target = None;
            self.view.camera.frame = None;
            self.view.camera.part = where_things_happen(&self.document.base);
        }
    }

    /// After a drag, the colours and the camera follow the flow again.
    pub fn let_go(&mut self) {
        self.view.stills = None;
        if self.sketching.is_none() {
            self.view.camera.frame = None;
        }
    }

    pub fn reset_views(&mut self) {
        self.arrangement = Arrangement::new(Quantity::MAIN.to_vec());
        self.session.playback.phase = None;
    }

    pub fn close_lesson(&mut self) {
        if self.teaching.take().is_some() {
            self.arrangement.quantities = self.preferences.quantities();
            self.session.playback.phase = None;
            self.view.scales.forget_past();
        }
    }

    pub fn shift_plane(&mut self, distance: f64) {
        let bounds = self.session.current.case.mesh.bounds;
        if let Some(plane) = &mut self.view.plane {
            plane.point = (plane.point + plane.normal * distance).clamp(bounds.min, bounds.max);
        }
    }
}

/// The script of a `dye` option, which has been checked.
pub(crate) fn scripted_dye(options: &Options) -> Script {
    options
        .get("dye")
        .and_then(|text| dye::parse(text).ok())
        .unwrap_or_default()
}

/// A long channel starts on its body, since the whole would be a thin strip. Fit shows the rest.
fn where_things_happen(case: &Case) -> Option<Bounds> {
    /// Lengths over the height: from which a shape is long, and the least that is shown.
    const LONG: f64 = 4.0;
    const SHOWN: f64 = 1.7;
    let whole = case.domain().bounds();
    let size = whole.size();
    let sketch = Sketch::new(&case.name, &case.text)
        .ok()
        .filter(|sketch| sketch.figures.len() > 1)?;
    let bodies = Bounds::around(sketch.figures[1..].iter().flat_map(|hole| hole.points()));
    let width = (SHOWN * size.y).max(1.5 * bodies.size().x);
    let gains = case.mesh.dim == 2 && size.x > LONG * size.y && 2.0 * width < size.x;
    let left = (bodies.centre().x - width / 2.0)
        .min(whole.max.x - width)
        .max(whole.min.x);
    gains.then(|| Bounds::around([whole.min.with_x(left), whole.max.with_x(left + width)]))
}

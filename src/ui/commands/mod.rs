//! What the panels can ask for, and the one place that carries it out.

mod command_line;
mod dye;
mod executor;
mod focus;
mod hand;
mod lesson;
mod link;
mod live;
mod opening;
mod output;
mod recovery;
mod release;
mod sketch;

use super::model::Tool;
use super::model::backup::Orphan;
use super::model::document::Action;
use super::model::notices::Severity;
use super::model::preferences::Tab;
use super::model::questions::FileQuestion;
use crate::adapt::Settings;
use crate::case::editing::draft::Draft;
use crate::case::sharing::lesson::{Lesson, Phase};
use crate::case::sharing::link::Link;
use crate::geometry::{Bounds, Point};
use crate::post::fields::quantity::Quantity;
use crate::post::fields::range::Range;
use crate::post::profile::Profile;
use crate::render::camera::Camera;
use crate::render::diagram::options::PlotOptions;
use crate::render::view::View;
use crate::stokes::Target;
use egui::Vec2;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use dye::DyeCommand;
pub(crate) use executor::Executor;
pub(crate) use hand::HandCommand;
pub(crate) use release::ReleaseCommand;
pub(crate) use sketch::SketchCommand;

/// What has been asked for and not yet done, in order.
pub(crate) type Commands = Vec<Command>;

pub(crate) enum Command {
    // The timeline.
    /// On if true, back if false.
    Step(bool),
    GoTo(usize),
    FollowToEnd,
    TogglePlaying,
    TogglePhases,
    ShowPhase(Phase),

    // Runs. An earlier one is named by its id.
    ChangeSettings(Settings),
    /// None adapts for the whole flow.
    SetGoal(Option<Target>),
    ApplyFromHere(bool),
    PreviewTheta(f64),
    SetTheta(f64),
    /// Whether an order slider is held.
    HoldSlider(bool),
    /// Shows where `RefineHere` would aim.
    PreviewFocus,
    RefineHere,
    Hand(HandCommand),
    StopRun,
    ContinueRun,
    DismissFailure,
    AddUniformRun,
    Compare(Option<usize>),
    TogglePinned(usize),
    Forget(usize),
    ReturnTo {
        id: usize,
        level: Option<usize>,
    },

    // The views. A view is named by its place in the arrangement.
    SetView(Box<View>),
    SetCamera(Camera),
    /// Keeps these colours, and the camera on this domain, until the drag ends.
    HoldStill(HashMap<Quantity, Range>, Bounds),
    /// The camera's target; None shows the whole domain.
    LookAt(Option<(Point, f64)>),
    Orbit(Vec2),
    /// By this distance along its normal.
    ShiftPlane(f64),
    /// To this normal.
    TurnPlane(Point),
    /// Turns the streamlines on, with one more from this point if there is one.
    Seed(Option<Point>),
    Dye(DyeCommand),
    Release(ReleaseCommand),
    /// Back to the four main fields, with nothing changed under View.
    ResetViews,
    ShowQuantity(usize, Quantity),
    ToggleEnlarged(usize),
    SetTool(Tool),
    SetProfile(Option<Profile>),
    SetPlot(PlotOptions),
    /// These three also bring their plot into a view.
    PlotNumber(Target),
    PlotWallStress(usize),
    /// Against the parameter in this place.
    PlotSweep(usize),
    StopSweep,
    /// The formula that is laid over the sweep.
    SetTheory(String),
    HoverCell(usize),
    HighlightBoundary(usize),

    // The case, and files.
    EditDraft(Box<Draft>),
    Sketch(SketchCommand),
    /// Redo if true, undo if false: of marks by hand if there are any, or else of an edit.
    Travel(bool),
    /// Asks first, if there are unsaved edits.
    Request(Action),
    /// Drops any unsaved edits.
    Perform(Action),
    /// With what waits for it.
    SaveCase(Option<Action>),
    AskForFile(FileQuestion),
    /// The size is that of a picture or an animation, in pixels.
    UseFile {
        question: Arc<FileQuestion>,
        path: PathBuf,
        size: [u32; 2],
    },
    CloseFileQuestion,
    CloseUnsavedQuestion,
    DiscardOrphan(Arc<Orphan>),
    /// Leaves them for the next start.
    CloseOrphans,
    CopyCommandLine,
    CopyLink,
    CopyText(String),
    /// What the window was opened with: a lesson, and the link that it or the case came in.
    Begin(Option<Lesson>, Option<Box<Link>>),

    // Lessons, and the window itself.
    /// On if true, back if false.
    TurnPage(bool),
    CloseLesson,
    Present(bool),
    /// Leaves the large view, or else the tool, or else the presentation.
    Escape,
    ShowSidebar(bool),
    ShowTab(Tab),
    ShowHelp(bool),
    ShowLicences(bool),
    /// In levels a second.
    SetPace(f64),
    Notify(Severity, String),
    DismissNotice(String),
}

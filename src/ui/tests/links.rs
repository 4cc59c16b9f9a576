use super::Window;
use crate::case::sharing::lesson::Phase;
use crate::geometry::Point;
use crate::post::fields::quantity::Quantity;
use crate::testing::reference;
use crate::ui::commands::Command;
use egui::{Event, Key, OutputCommand};

impl Window {
    fn copied_link(&mut self) -> Option<String> {
        self.carry_out(Command::CopyLink);
        self.0.step();
        let commands = &self.0.output().platform_output.commands;
        commands.iter().find_map(|command| match command {
            OutputCommand::CopyText(text) => Some(text.clone()),
            _ => None,
        })
    }

    fn paste(&mut self, text: &str) {
        self.0.event(Event::Paste(text.into()));
        self.settle();
    }
}

#[test]
fn a_stored_link_brings_its_view_and_a_copied_one_passes_it_on() {
    let mut window = Window::open("cavity", "levels=0");
    let mut link = include_str!("../../../tests/format-1.link").to_owned();
    for _ in 0..2 {
        window.paste(&link);
        assert_eq!(window.session.current.case.title, "Straße");
        assert_eq!(window.session.playback.cursor, 1);
        assert_eq!(window.session.playback.phase, Some(Phase::Mark));
        assert_eq!(
            window.arrangement.quantities,
            [Quantity::Pressure, Quantity::Vorticity]
        );
        assert_eq!(window.arrangement.enlarged, Some(1));
        let view = &window.view;
        assert_eq!(view.camera.target, Some((Point::new(0.25, 0.75, 0.0), 0.5)));
        assert!(view.edges && !view.streamlines);
        assert_eq!(view.ranges[&Quantity::Pressure].high, 5.0);
        assert_eq!(view.seeds, [Point::new(0.5, 0.25, 0.0)]);
        assert!(window.profile.is_some() && window.plot.number.is_some());
        link = window.copied_link().unwrap();
        window = Window::open("cavity", "levels=0");
    }
}

#[test]
fn a_link_to_a_lesson_opens_at_its_step() {
    let mut window = Window::open("cavity", "levels=0");
    window.paste("index.html?lesson=loop&step=2");
    assert_eq!(window.teaching.as_ref().unwrap().step, 1);
    let link = window.copied_link().unwrap();
    let mut other = Window::open("cavity", "levels=0");
    other.paste(&link);
    assert_eq!(other.teaching.as_ref().unwrap().step, 1);
}

#[test]
fn a_damaged_link_costs_no_edit_and_a_mesh_file_makes_no_link() {
    let mut window = Window::open("cavity", "levels=0");
    window.click(&["Problem"]);
    window.enter("Viscosity", "4");
    window.press(&[Key::Escape]);
    window.paste("index.html#v1.eNqr");
    window.click(&["Discard edits"]);
    assert!(window.shows("damaged or cut short") && window.document.edited);

    let mut window = Window::open(reference("meshes/square.msh"), "levels=0");
    assert_eq!(window.copied_link(), None);
    assert!(window.shows("cannot hold a mesh file"));
}

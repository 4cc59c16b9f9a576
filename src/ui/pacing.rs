//! Input in the order in which it was given, however slow the frames are.
//!
//! A frame sees only where the pointer ended up, and asks for its keys in an order of its own. So where the order
//! matters, the later events wait for the next frame.

use egui::{Context, Event, RawInput};

#[derive(Default)]
pub(super) struct Pacing {
    waiting: Vec<Event>,
}

impl egui::Plugin for Pacing {
    fn debug_name(&self) -> &'static str {
        "pacing"
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        self.waiting.append(&mut input.events);
        let count = events_of_one_frame(&self.waiting);
        input.events = self.waiting.drain(..count).collect();
        if !self.waiting.is_empty() {
            context.request_repaint();
        }
    }
}

fn events_of_one_frame(events: &[Event]) -> usize {
    let (mut has_moved, mut has_button) = (false, false);
    for (place, event) in events.iter().enumerate() {
        match event {
            // A shortcut has a frame to itself.
            Event::Key {
                pressed: true,
                modifiers,
                ..
            } if modifiers.command => return place.max(1),
            // What is grabbed or dropped is where the button was.
            Event::PointerMoved(_) if has_button => return place,
            Event::PointerMoved(_) => has_moved = true,
            // A drag must begin before it can end.
            Event::PointerButton { pressed: false, .. } if has_moved && !has_button => {
                return place;
            }
            Event::PointerButton { .. } => has_button = true,
            _ => {}
        }
    }
    events.len()
}

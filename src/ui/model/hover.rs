//! What the pointer is on. The panels are drawn one after another, so each also sees the frame before.

#[derive(Clone, Copy, Default)]
pub(crate) struct Hover {
    /// A cell of the current run that was under the pointer in the frame before, in a view or in the marking chart.
    pub cell: Option<usize>,
    /// The same, so far in this frame.
    pub found_cell: Option<usize>,
    /// θ, if a control held it in the frame before.
    pub held_theta: Option<f64>,
}

impl Hover {
    pub fn next_frame(&mut self, held_theta: Option<f64>) {
        self.cell = self.found_cell.take();
        self.held_theta = held_theta;
    }
}

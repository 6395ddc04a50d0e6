//! Run with `cargo bench -p dstab-benches [FILTER]`.

mod kernels;
mod lmi;
mod maps;
mod radii;
mod verdicts;

fn main() {
    let mut criterion = criterion::Criterion::default().configure_from_args();
    maps::maps(&mut criterion);
    verdicts::verdicts(&mut criterion);
    radii::radii(&mut criterion);
    kernels::vector_width(&mut criterion);
    kernels::minors(&mut criterion);
    kernels::intervals(&mut criterion);
    lmi::overhead(&mut criterion);
    criterion.final_summary();
}

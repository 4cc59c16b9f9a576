use crate::case::sharing::lesson::Phase;
use crate::render::phases::formula;
use crate::testing::last;

#[test]
fn each_method_has_its_own_formulas_and_all_parse() {
    let case = crate::Case::load("cavity").unwrap();
    let mut seen = std::collections::HashSet::new();
    for option in [
        "theta=0.3",
        "galerkin=true",
        "element=DG1",
        "norm=slender",
        "indicator=pressure",
        "focus=0,0,0.1",
    ] {
        let level = last(&case, &format!("levels=0 {option}"));
        let formulas = Phase::ALL.map(|(_, phase)| formula(phase, &level));
        assert!(seen.insert(formulas), "{option}");
        for source in formulas {
            crate::case::sharing::tex::parse(source).unwrap();
        }
    }
}

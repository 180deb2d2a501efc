//! The styles use nothing that the oldest browsers in `docs/installing.md` lack.

use std::fs;

#[test]
fn the_styles_work_in_safari_17() {
    let files = fs::read_dir(wardroom_testbed::repository_root().join("style")).unwrap();
    let paths =
        files.map(|file| file.unwrap().path()).filter(|path| path.extension().is_some_and(|it| it == "css"));
    let styles: String = paths.map(|path| fs::read_to_string(path).unwrap()).collect();
    let rules: String =
        styles.split("/*").map(|part| part.split_once("*/").map_or(part, |it| it.1)).collect();
    for newer in ["light-dark(", "@starting-style", "@scope", "anchor(", "oklch(from", "rgb(from"] {
        assert!(!rules.contains(newer), "{newer}");
    }
    assert_eq!(rules.matches(" user-select:").count(), rules.matches(" -webkit-user-select:").count());
}

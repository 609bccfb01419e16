//! Pages made of figures that are written out here, so that each sentence can be checked by eye.

mod answers;
mod contents;

use lumasim_report::Page;

fn html(page: &Page<'_>) -> String {
    let mut bytes = Vec::new();
    page.write_html(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

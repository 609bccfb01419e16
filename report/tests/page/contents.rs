use std::collections::BTreeSet;

use lumasim_media::Nv12Frame;
use lumasim_report::{Design, Figures, Page, Thumbnails};
use serde_json::Value;

use crate::{between, html};

const FIGURES: Figures<'_> = Figures {
    latency_ms: 1.0,
    total_energy_mj: 1.0,
    area_mm2: 1.0,
    keeps_up: true,
    max_fps: 1.0,
    bottleneck: "decoder",
};

fn data(page: &Page<'_>) -> Value {
    serde_json::from_str(between(&html(page), "type=\"application/json\">", "</script>")).unwrap()
}

#[test]
fn no_input_adds_markup_or_fills_a_placeholder() {
    let page_of = |text: &str| {
        let texts = [text.to_owned()];
        let design = Design { values: &texts, path: text, figures: FIGURES, pareto: Some(true) };
        let page = Page::sweep(text, &texts, &[design]).facts([text]).warnings([text]);
        assert_eq!(data(&page)["sweep"]["designs"][0]["values"][0], text);
        html(&page)
    };
    let (plain, odd) = (page_of("x"), page_of("</script></title><!--<b>&amp;{{style}}\"'\u{2028}"));
    assert_eq!(odd.matches('<').count(), plain.matches('<').count());
    assert!(
        between(&odd, "<title>", "</title>")
            .starts_with("&lt;/script&gt;&lt;/title&gt;&lt;!--&lt;b&gt;&amp;amp;{{style}}")
    );
    // Nor do the page's own scripts end their element early.
    assert_eq!((plain.matches("</script").count(), plain.matches("<!--").count()), (2, 0));
}

#[test]
fn thumbnails_are_few_and_spread_over_the_whole_stream() {
    let picture = Nv12Frame::new(3, 1, vec![128; Nv12Frame::byte_count(3, 1)]);
    for (frames, step, kept) in [(1, 1, 1), (12, 1, 12), (13, 2, 7), (10_000, 1024, 10)] {
        let mut thumbnails = Thumbnails::default();
        (0..frames).for_each(|_| thumbnails.see(&picture));
        let data = data(&Page::camera("clip", Vec::new()).thumbnails(thumbnails));
        let numbers =
            data["thumbnails"].as_array().unwrap().iter().map(|kept| kept["frame"].as_u64().unwrap());
        assert!(numbers.eq((0..kept).map(|index| 1 + index * step)), "{frames} frames");
    }
}

#[test]
fn a_huge_sweep_keeps_its_front_and_every_path() {
    let design = |row: usize| Design {
        values: &[],
        path: ["a", "b", "c"][row % 3],
        figures: FIGURES,
        pareto: Some(row >= 59_988),
    };
    let designs: Vec<_> = (0..59_988 + 4).map(design).collect();
    let page = Page::sweep("clip", &[], &designs);
    let data = data(&page);
    let (front, others): (Vec<_>, Vec<_>) =
        data["sweep"]["designs"].as_array().unwrap().iter().partition(|design| design["pareto"] == true);
    assert_eq!((front.len(), others.len()), (4, 19_996));
    assert_eq!(others.iter().map(|design| design["path"].as_str()).collect::<BTreeSet<_>>().len(), 3);
    assert!(html(&page).contains("Of 59,992 designs the plot and its table have 20,000"));
}

//! Hundreds of random edits, after each of which the editor's rules must hold.
//! `WARPLINE_STEPS` sets their number, and `WARPLINE_SEED` picks others.

use super::*;
use std::collections::BTreeMap;

const FILES: [&str; 7] = ["v.mkv", "a.png", "b.png", "m.wav", "c.png", "w.mkv", "d.png"];
/// The keys of a clip that follow from where it and its neighbours lie.
const PLACING: [&str; 4] = ["duration", "start", "layer", "morph"];
/// Those with which an arrangement may rightly be refused.
const REASONS: [&str; 3] = ["nothing to morph from. Choose", "A loop needs two", "cannot share a layer"];

struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn between(&mut self, least: f64, most: f64) -> f64 {
        ((least + (most - least) * self.below(1000) as f64 / 1000.0) * 100.0).round() / 100.0
    }

    fn keys(&mut self, least: f64, most: f64) -> Value {
        let first = self.between(0.0, 1.0);
        let times = [first, first + self.between(0.2, 1.5)];
        times.map(|at| json!({ "at": at, "value": self.between(least, most) })).into_iter().collect()
    }
}

/// Each source is in one clip at most, so its name tells that clip.
struct Snapshot {
    text: String,
    film: Value,
    /// Without the one that closes a loop.
    clips: Vec<Value>,
}

impl Snapshot {
    fn of(desk: &Desk, editor: &Editor) -> Self {
        let film = editor.state()["film"].take();
        let mut clips = film["project"]["clips"].as_array().cloned().unwrap_or_default();
        clips.retain(|clip| !clip["source"].is_null());
        Self { text: present_text(desk), film, clips }
    }

    fn by_source(&self) -> BTreeMap<&str, &Value> {
        self.clips.iter().map(|clip| (clip["source"].as_str().unwrap(), clip)).collect()
    }

    fn layer(&self, clip: usize) -> i64 {
        self.film["clips"][clip]["layer"].as_i64().unwrap()
    }

    fn place(&self, clip: usize) -> usize {
        (0..clip).filter(|other| self.layer(*other) == self.layer(clip)).count()
    }

    /// Each morph's table, by its two sources.
    fn morphs(&self) -> BTreeMap<[&str; 2], &Value> {
        let source = |clip: &Value| self.film["clips"][clip.as_u64().unwrap() as usize]["source"].as_str().unwrap();
        let all = self.film["clips"].as_array().into_iter().flatten().enumerate();
        all.filter(|(_, clip)| !clip["morph"].is_null())
            .map(|(index, clip)| {
                (
                    [source(&clip["morph"]["from"]), source(&json!(index))],
                    &self.film["project"]["clips"][index]["morph"],
                )
            })
            .collect()
    }
}

fn is_footage(clip: &Value) -> bool {
    ["v", "w", "m"].contains(&clip["source"].as_str().unwrap())
}

/// The time in a clip's source at a time in the clip. Its speed is plain, or runs straight between two keys.
fn source_time(clip: &Value, time: f64) -> f64 {
    let number = |value: &Value| value.as_f64().unwrap();
    let played = |time: f64| match clip["speed"].as_array() {
        Some(keys) => {
            let [(start, first), (end, last)] =
                [0, 1].map(|key| (number(&keys[key]["at"]), number(&keys[key]["value"])));
            let within = time.clamp(start, end) - start;
            first * time + (last - first) * (within * within / (2.0 * (end - start)) + (time - end).max(0.0))
        }
        None => clip["speed"].as_f64().unwrap_or(1.0) * time,
    };
    clip["trim"].as_f64().unwrap_or(0.0) + played(time) - played(0.0)
}

fn key_times(clip: &Value) -> Vec<f64> {
    clip["volume"].as_array().into_iter().flatten().map(|key| key["at"].as_f64().unwrap()).collect()
}

/// An edit, and any that takes it back.
struct Edit {
    action: Value,
    back: Option<Value>,
    /// The source of the clip that it names, and the keys that it names there.
    source: String,
    named: Vec<&'static str>,
}

fn random_edit(dice: &mut Dice, now: &Snapshot) -> Edit {
    let unused = FILES.into_iter().find(|file| !now.by_source().contains_key(&file[..1]));
    if let Some(file) = unused.filter(|_| now.clips.len() < 3 || dice.below(12) == 0) {
        let action = json!({ "do": "import", "names": [file] });
        return Edit { action, back: None, source: file[..1].to_owned(), named: Vec::new() };
    }
    let index = dice.below(now.clips.len());
    let (clip, shown) = (&now.clips[index], &now.film["clips"][index]);
    let arrange =
        |how: &str, key: &str, value: Value| json!({ "do": "arrange", "how": how, "clip": index, key: value });
    let set =
        |key: &str, value: Value| json!({ "do": "edit", "changes": [[["clips", index.to_string(), key], value]] });
    let moved = |layer: i64, place: usize, start: f64| json!({ "do": "arrange", "how": "move", "clip": index, "layer": layer, "place": place, "start": start });
    let start = clip["start"].as_f64().unwrap_or(shown["start"].as_f64().unwrap() / now.film["fps"].as_f64().unwrap());
    let (home, seconds) = (moved(now.layer(index), now.place(index), start), json!(dice.between(0.1, 4.0)));
    let (action, back, named) = match dice.below(16) {
        0..=2 => {
            let place = dice.below(4);
            (
                moved(now.layer(index), place, dice.between(0.0, 2.0)),
                Some(home).filter(|_| !shown["morph"].is_null()),
                vec![],
            )
        }
        3 => {
            let layer = if dice.below(3) == 0 { dice.below(3) as i64 - 1 } else { 0 };
            (
                moved(layer, dice.below(4), dice.between(0.0, 2.0)),
                Some(home).filter(|_| !shown["morph"].is_null()),
                vec![],
            )
        }
        4 => {
            let back = clip["duration"].is_number().then(|| arrange("length", "seconds", clip["duration"].clone()));
            (arrange("length", "seconds", seconds), back, vec![])
        }
        5 => (
            arrange("trim", "seconds", json!(dice.between(-2.0, 2.0))),
            None,
            vec!["trim", "volume", "speed", "effects"],
        ),
        6 if is_footage(clip) => {
            let back = arrange("skip", "seconds", json!(clip["trim"].as_f64().unwrap_or(0.0)));
            (
                arrange("skip", "seconds", json!(dice.between(0.0, 2.5))),
                Some(back),
                vec!["trim", "volume", "speed", "effects"],
            )
        }
        7 | 8 if is_footage(clip) => {
            let speed =
                [json!(dice.between(0.2, 4.0)), dice.keys(0.2, 3.0), Value::Null, json!(0)][dice.below(4)].clone();
            (set("speed", speed), Some(set("speed", clip["speed"].clone())), vec!["volume", "speed", "effects"])
        }
        9 | 10 => {
            let back = Some(&clip["morph"]["duration"])
                .filter(|old| old.is_number())
                .map(|old| arrange("morph", "seconds", old.clone()));
            (arrange("morph", "seconds", if dice.below(5) == 0 { json!(0) } else { seconds }), back, vec![])
        }
        11 => {
            let is_on = !now.film["closingClip"].is_null();
            (
                arrange("loop", "on", json!(!is_on || dice.below(3) > 0)),
                Some(arrange("loop", "on", json!(is_on))),
                vec![],
            )
        }
        12 if dice.below(2) == 0 => (arrange("remove", "on", Value::Null), None, vec![]),
        13 => (set("fit", json!(["contain", "stretch", "none"][dice.below(3)])), None, vec!["fit"]),
        14 => (set("effects", json!([{ "type": "twirl", "angle": dice.keys(-200.0, 200.0) }])), None, vec!["effects"]),
        _ => (set("volume", dice.keys(0.0, 1.0)), None, vec!["volume"]),
    };
    Edit { action, back, source: clip["source"].as_str().unwrap().to_owned(), named }
}

fn assert_only_what_is_named_changed(edit: &Edit, before: &Snapshot, after: &Snapshot) {
    let is_a_setting = edit.action["do"] == "edit" && !edit.named.contains(&"speed");
    let (old, new) = (before.by_source(), after.by_source());
    assert!(
        old.keys()
            .chain(new.keys())
            .all(|source| *source == edit.source || old.contains_key(source) == new.contains_key(source))
    );
    for (source, old) in old {
        let Some(new) = new.get(source) else { continue };
        let may_change = |key: &str| {
            (source == edit.source && edit.named.contains(&key)) || (!is_a_setting && PLACING.contains(&key))
        };
        let keys = [old, new].into_iter().flat_map(|clip| clip.as_object().unwrap().keys());
        keys.filter(|key| !may_change(key)).for_each(|key| assert_eq!(old[key], new[key], "`{key}` of {source}"));
        // A still makes room for its morphs, and footage keeps its length.
        if source != edit.source && is_footage(old) && old["duration"].is_number() && source != "m" {
            assert!(old["duration"] == new["duration"] || edit.action["how"] == "move", "the length of {source}");
        }
    }
    // A morph that is neither named nor beside a video that has less room now stays as it is.
    let morphs = after.morphs();
    let is_left_alone =
        |pair: &[&str; 2]| pair.iter().all(|source| *source != edit.source && !["v", "w"].contains(source));
    for (pair, old) in before.morphs().into_iter().filter(|(pair, _)| is_left_alone(pair)) {
        assert!(morphs.get(&pair).is_none_or(|new| *new == old), "the morph of {pair:?}");
    }
}

/// Returns how many keys have had to move.
fn assert_keys_are_on_their_footage(edit: &Edit, before: &Snapshot, after: &Snapshot) -> usize {
    let (Some(old), Some(new)) = (before.by_source().remove(&*edit.source), after.by_source().remove(&*edit.source))
    else {
        return 0;
    };
    if edit.named == ["volume"]
        || [old, new].iter().any(|clip| clip["speed"] == 0)
        || (!is_footage(old) && !old["duration"].is_number())
    {
        return 0;
    }
    // A still has no time of its own, but trimming leaves its end alone.
    let is_trimmed_still = !is_footage(old) && edit.action["how"] == "trim";
    let footage = |clip: &Value| -> Vec<f64> {
        let on = |time: f64| {
            if is_trimmed_still { clip["duration"].as_f64().unwrap() - time } else { source_time(clip, time) }
        };
        key_times(clip).into_iter().map(on).collect()
    };
    assert_near(&footage(new), &footage(old), 0.002);
    usize::from(key_times(old) != key_times(new))
}

/// Returns whether it could be looked at, which it can where the loop is all that the film shows.
fn assert_the_loop_has_no_seam(editor: &Editor, now: &Snapshot) -> bool {
    let Some(closing) = now.film["closingClip"].as_u64().map(|clip| clip as usize) else { return false };
    let (clips, last) =
        (now.film["clips"].as_array().unwrap(), now.film["clips"][closing]["end"].as_u64().unwrap() - 1);
    let first = clips.iter().find(|clip| clip["layer"] == now.layer(closing)).unwrap();
    // A morph of one frame shows its middle.
    let is_blink =
        |morph: &Value| morph["end"].as_u64().zip(morph["start"].as_u64()).is_some_and(|(end, start)| end - start == 1);
    let is_alone = clips
        .iter()
        .all(|clip| (clip["layer"] == now.layer(closing) || clip["source"] == "m") && !is_blink(&clip["morph"]));
    assert!(!is_alone || editor.frame(first["start"].as_u64().unwrap()) == editor.frame(last), "the loop has a seam");
    is_alone
}

/// Says what was being done when a rule broke.
struct Context(String);

impl Drop for Context {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

fn number_in(variable: &str, otherwise: u64) -> u64 {
    std::env::var(variable).map_or(otherwise, |number| number.parse().unwrap())
}

#[test]
fn the_rules_hold_through_random_edits() {
    let (mut moved_keys, mut loops, mut round_trips) = (0, 0, 0);
    for (seed, rate) in (number_in("WARPLINE_SEED", 1)..).zip(["25", "30000/1001", "7"]) {
        let desk = studio(rate);
        desk.save("c.png", &waves((20, 30)));
        desk.save("d.png", &noise((60, 20), 7));
        desk.ffmpeg("-f lavfi -i testsrc2=s=48x32:r=24:d=2.2 -c:v ffv1 w.mkv");
        desk.write("p.toml", format!("version = 1\noutput = {{ fps = '{rate}', size = [40, 30] }}\n"));
        let (editor, mut dice) = (Editor::start(&desk, "p.toml"), Dice(seed));
        editor.upload(&desk, &FILES);
        let mut before = Snapshot::of(&desk, &editor);
        for step in 0..number_in("WARPLINE_STEPS", 250) {
            let edit = random_edit(&mut dice, &before);
            let mut context = Context(format!("seed {seed}, step {step}: {}\n{}", edit.action, before.text));
            let (status, answer) = editor.send("action", edit.action.to_string().as_bytes());
            let has_reason =
                REASONS.iter().any(|reason| answer["error"].as_str().is_some_and(|own| own.contains(reason)));
            assert!(status == 200 || has_reason, "{answer}");
            let after = Snapshot::of(&desk, &editor);
            context.0 += &format!("\n--- became ---\n{}", after.text);
            if after.text == before.text {
                continue;
            }
            assert_only_what_is_named_changed(&edit, &before, &after);
            moved_keys += assert_keys_are_on_their_footage(&edit, &before, &after);
            loops += usize::from(assert_the_loop_has_no_seam(&editor, &after));

            let mut states = [before, after];
            if let Some(mut back) = edit.back.filter(|_| dice.below(3) == 0) {
                if back["do"] == "arrange" && answer["clip"].is_number() {
                    back["clip"] = answer["clip"].clone();
                }
                context.0 += &format!("\n--- and back by {back}");
                editor.act(back);
                states.reverse();
                assert_eq!(present_text(&desk), states[1].text);
                round_trips += 1;
            }
            for (way, state) in ["undo", "redo"].into_iter().zip(&states) {
                editor.act(json!({ "do": way }));
                assert_eq!(present_text(&desk), state.text);
            }
            [_, before] = states;
        }
    }
    assert!(moved_keys >= 10 && loops >= 10 && round_trips >= 10, "{moved_keys} {loops} {round_trips}");
}

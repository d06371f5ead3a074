//! Gives a timeline its effects, masks and transitions, and notes what preparing has to track for them.

use super::names::{Scope, is_named};
use super::node::{Node, Value};
use super::section::Settings;
use super::sources::Probed;
use super::{Context, effects, masks, morph};
use crate::timeline::spots::Spot;
use crate::timeline::{Fill, Fit, Followed, Locator, Owner, Sought, Timeline, Transition};
use crate::warp::effects::{ATTACHMENT, Effect, Mask};
use crate::{Error, Result, limits};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The tables that a timeline was read from.
pub struct Written<'a> {
    pub root: &'a Settings<'a>,
    pub clips: &'a [Settings<'a>],
    pub morphs: &'a [morph::Entry<'a>],
    pub sources: &'a [Probed<'a>],
}

fn scope<'a>(timeline: &'a Timeline, clips: impl IntoIterator<Item = usize>) -> Scope<'a> {
    let own = clips.into_iter().map(|clip| timeline.clips[clip].source).collect();
    Scope { sources: &timeline.sources, clips: &timeline.clips, own }
}

fn of_clip(
    timeline: &Timeline,
    index: usize,
    written: &Written,
    context: &mut Context,
) -> Result<(Vec<Arc<Effect>>, Option<Mask>)> {
    let (clip, entry, scope) = (&timeline.clips[index], &written.clips[index], &scope(timeline, [index]));
    let length = clip.frames.end - clip.frames.start;
    let (clock, mut all) = (context.clock().over(length), Vec::new());
    let shift = entry.get("framing").and_then(|framing| framing.get("move"));
    for node in
        written.sources[clip.source].table.get("position").into_iter().chain(shift).filter(|node| is_named(node))
    {
        let table = Node { span: node.span.clone(), ..Node::new_table() }.with("position", node.clone());
        let attachment = effects::read_as(&ATTACHMENT, &table.table("", &["position"])?, (clock, scope), context)?;
        if attachment.references().any(|followed| followed.source.is_none_or(|source| source == clip.source)) {
            let error = node.error("a clip cannot be moved to a point of its own");
            return Err(
                error.help("name another source's point, or keep the subject in view with `anchor = \"subject\"`")
            );
        }
        all.push(attachment.into());
    }
    let items = effects::items(entry.get("effects"))?;
    let own = effects::read_list(items, (clock, length), scope, context)?;
    let mut steadying = own.iter().zip(items).filter(|(effect, _)| effect.declaration.is_of_the_source());
    let is_still = !timeline.sources[clip.source].is_video() && context.stand_in.is_none();
    if let Some((_, node)) = steadying.next().filter(|_| is_still) {
        context
            .warnings
            .push(node.error("this clip is no video, so there is nothing to stabilize").help("leave it out"));
    }
    if let Some((_, node)) = steadying.next() {
        return Err(node.error("this clip is stabilized already").help("keep one `stabilize`"));
    }
    let mask = entry.optional("mask", |node| masks::read(node, masks::Purpose::Clip, None, (clock, scope), context))?;
    Ok(([all, own].concat(), mask))
}

/// A morph's `effect` as a table, though it may be just a name.
fn transition_table(entry: &morph::Entry) -> Result<Option<Node>> {
    entry.table.optional("effect", |node| match node.value {
        Value::Text(_) => Ok(Node { value: Node::new_table().value, ..node.clone() }.with("type", node.clone())),
        Value::Table(_) => Ok(node.clone()),
        _ => Err(node.mismatch("an effect's name, or its table as in { type = \"twirl\", angle = 360 }")),
    })
}

pub fn add_effects(timeline: &mut Timeline, written: &Written, context: &mut Context) -> Result<()> {
    let mut tables = Vec::new();
    for index in 0..timeline.clips.len() {
        let (effects, mask) = match timeline.clips[index].repeats.map(|first| &timeline.clips[first]) {
            Some(first) => (first.effects.clone(), first.mask.clone()),
            None => of_clip(timeline, index, written, context)?,
        };
        (timeline.clips[index].effects, timeline.clips[index].mask) = (effects, mask);
        tables.push((Owner::Clip(index), effects::items(written.clips[index].get("effects"))?.to_vec()));
    }
    for entry in written.morphs {
        let (items, [from, to]) = (Vec::from_iter(transition_table(entry)?), entry.clips);
        let span = (context.clock(), entry.frames.end - entry.frames.start);
        let effect = effects::read_list_without_source(&items, span, &scope(timeline, entry.clips), context)?.pop();
        timeline.clips[to].transition = effect.map(|effect| Transition { from, effect });
        tables.push((Owner::Transition(to), items));
    }
    let (items, span) =
        (effects::items(written.root.get("effects"))?, (context.clock().of_the_film(), timeline.frame_count));
    timeline.effects =
        effects::read_list_without_source(items, span, &scope(timeline, 0..timeline.clips.len()), context)?;
    tables.push((Owner::Film, items.to_vec()));
    timeline.sources.extend(context.masks.iter().map(|(source, _)| source.clone()));

    let followed: Vec<Followed> = timeline.owners().flat_map(|owner| timeline.followed_by(owner)).collect();
    check_order(timeline, &followed, written)?;
    for (owner, items) in &tables {
        let (locator, all) = (Locator::new(timeline, timeline.frames_of(*owner).start), timeline.effects_of(*owner));
        for (index, node) in (all.len() - items.len()..).zip(items).filter(|(index, _)| all[*index].follows()) {
            effects::check(&locator.effects(*owner, 0.0)[index], node, 1, context)?;
        }
    }
    warn_of_lost_points(timeline, &followed, context);
    seek(timeline, &followed);
    Ok(())
}

fn seek(timeline: &mut Timeline, followed: &[Followed]) {
    for each in followed {
        let clip = &mut timeline.clips[each.clip];
        let is_still = !timeline.sources[clip.source].is_video();
        match (each.spot, each.sought()) {
            // A picture that is pinned by its own corners shows nothing around them.
            (Some(Spot::Picture(Some(_))), _) if each.owner == Owner::Clip(each.clip) => clip.framing.fill = Fill::None,
            (Some(Spot::Surface(..)), _) if is_still => clip.tracking.seek(None, each.frames.clone()),
            (_, sought) => {
                clip.tracking.seek(sought, each.frames.clone());
                clip.tracking.needed.extend(sought.filter(|_| each.is_alone));
            }
        }
    }
    for clip in timeline.clips.iter_mut().filter(|clip| timeline.sources[clip.source].is_video()) {
        if clip.effects.iter().any(|effect| effect.declaration.is_of_the_source()) {
            clip.tracking.seek(Some(Sought::Camera), clip.frames.clone());
        }
        if clip.framing.fit == Fit::Face {
            clip.tracking.seek(Some(Sought::Face), clip.frames.clone());
        }
    }
}

/// Refuses sources that follow one another in a ring, or in too long a line.
fn check_order(timeline: &Timeline, followed: &[Followed], written: &Written) -> Result<()> {
    let source = |clip: usize| timeline.clips[clip].source;
    let link = |each: &Followed| match each.owner {
        Owner::Clip(clip) if clip != each.clip => Some((source(clip), source(each.clip), clip)),
        _ => None,
    };
    let mut links: BTreeSet<(usize, usize, usize)> = followed.iter().filter_map(link).collect();
    for _ in 0..limits::FOLLOWING_DEPTH {
        let followers: BTreeSet<usize> = links.iter().map(|(follower, ..)| *follower).collect();
        links.retain(|(_, leader, _)| followers.contains(leader));
    }
    let Some(&(follower, leader, clip)) = links.first() else { return Ok(()) };
    let [follower, leader] = [follower, leader].map(|source| &timeline.sources[source].name);
    let message = format!(
        "`{follower}` follows `{leader}`, which leads round in a ring or through more than {} sources",
        limits::FOLLOWING_DEPTH
    );
    Err(written.clips[clip].node.error(message).help("give one of them plain positions"))
}

fn warn_of_lost_points(timeline: &Timeline, followed: &[Followed], context: &mut Context) {
    for each in followed {
        let (source, Some(Spot::Point(point))) = (&timeline.sources[timeline.clips[each.clip].source], each.spot)
        else {
            continue;
        };
        let (name, shown) = (&source.points[point].name, timeline.source_frames(each.clip));
        let is_shown = |gap: &&std::ops::Range<f64>| {
            source.frame_at(gap.start).0 < shown.end && source.frame_at(gap.end).0 > shown.start
        };
        let gaps: Vec<_> = source.lost.get(name).into_iter().flatten().filter(is_shown).cloned().collect();
        let warning = source.loss_of(&format!("`{name}`"), &gaps);
        if !gaps.is_empty() && context.said.insert(warning.clone()) {
            context.warnings.push(Error::new(warning).help("give it a key where it shows again, and track once more"));
        }
    }
}

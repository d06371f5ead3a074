//! The actions that a host calls on an instance.

use crate::adapter::HostAdapter;
use crate::describe::{self, OUTPUT};
use crate::ffi::{self, Failure, Status};
use crate::handles::Effect;
use crate::images::{Bounds, Image, region_of};
use crate::messages::{Messages, Urgency};
use crate::properties::{Properties, c_string};
use std::ffi::CStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use warpline::internal::host::{Host, KeyedInstance, KeyedPlugin, ParameterKind, Report};

const INSTANCE: &CStr = c"OfxPropInstanceData";

struct Instance {
    plugin: &'static KeyedPlugin,
    renderer: KeyedInstance,
    messages: Arc<Messages>,
}

/// Outlives a host's short-lived instances. It keeps the threads and the files that they share, and what has been said.
static KEEPER: Mutex<Option<Instance>> = Mutex::new(None);

fn keeper() -> MutexGuard<'static, Option<Instance>> {
    KEEPER.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn unload() {
    keeper().take();
}

/// Several render threads may borrow the instance at once.
fn instance(effect: &Effect) -> Result<&Instance, Failure> {
    let pointer = effect.properties()?.pointer(INSTANCE).ok_or(Failure(ffi::BAD_HANDLE))?;
    // SAFETY: `create` put it there, and the host destroys an instance only after all its other actions.
    Ok(unsafe { &*pointer.cast::<Instance>() })
}

fn begin_action(effect: &Effect, in_args: Properties) -> Result<(&Instance, HostAdapter), Failure> {
    let instance = instance(effect)?;
    Ok((instance, HostAdapter::new(instance.plugin, *effect, Some(in_args))?))
}

pub fn create(plugin: &'static KeyedPlugin, effect: Effect) -> Result<Status, Failure> {
    let host = HostAdapter::new(plugin, effect, None)?;
    let new = || {
        let renderer = KeyedInstance::new(plugin).ok_or(Failure(ffi::OUT_OF_MEMORY))?;
        Ok(Instance { plugin, renderer, messages: Arc::default() })
    };
    let mut instance = Box::new(new()?);
    if effect.suites.quirks.has_short_lived_instances {
        let mut keeper = keeper();
        let kept = keeper.take().map_or_else(new, Ok)?;
        instance.messages = keeper.insert(kept).messages.clone();
    }
    effect.properties()?.set_pointer(INSTANCE, Box::into_raw(instance).cast());
    plugin.parameters.iter().for_each(|parameter| host.fix_default(&parameter.name));
    // Nuke would never show a parameter that was described as hidden.
    hide_unused(plugin, effect, &host);
    Ok(ffi::OK)
}

pub fn destroy(effect: Effect) -> Result<Status, Failure> {
    let properties = effect.properties()?;
    if let Some(pointer) = properties.pointer(INSTANCE) {
        properties.set_pointer(INSTANCE, std::ptr::null_mut());
        // SAFETY: it is the box from `create`, and no action follows this one.
        drop(unsafe { Box::from_raw(pointer.cast::<Instance>()) });
    }
    Ok(ffi::OK)
}

fn hide_unused(plugin: &KeyedPlugin, effect: Effect, host: &HostAdapter) {
    for (name, is_used) in plugin.listed(host, host.time) {
        if let Ok(parameter) = effect.parameter(name)
            && parameter.properties.is_on(c"OfxParamPropSecret") == is_used
        {
            parameter
                .properties
                .set_integer(c"OfxParamPropSecret", !is_used)
                .set_integer(c"OfxParamPropEnabled", is_used);
        }
    }
}

/// Hosts also report changes to parameters of their own, and setting one may lead back here.
pub fn changed(effect: Effect, in_args: Properties) -> Result<Status, Failure> {
    let Ok((Instance { plugin, messages, .. }, host)) = begin_action(&effect, in_args) else {
        return Ok(ffi::REPLY_DEFAULT);
    };
    let (name, reason) = (in_args.text(c"OfxPropName").unwrap_or_default(), c"OfxPropChangeReason");
    let kind = plugin.parameters.iter().find(|parameter| parameter.name == name).map(|parameter| &parameter.kind);
    if matches!(kind, Some(ParameterKind::Count { .. })) {
        hide_unused(plugin, effect, &host);
    }
    if in_args.is(reason, "OfxChangeUserEdited") {
        messages.reset(effect, matches!(kind, Some(ParameterKind::File)));
        host.fix_default(&name);
        let positions = plugin.follow_change(&name, &host, host.time);
        if !positions.is_empty() {
            effect.edit(&name, || positions.iter().for_each(|(name, at)| host.set_position(name, *at)))?;
        }
    }
    Ok(ffi::OK)
}

pub fn purge(effect: Effect) -> Result<Status, Failure> {
    instance(&effect)?.renderer.purge();
    Ok(ffi::OK)
}

pub fn clip_preferences(effect: Effect, out_args: Properties) -> Result<Status, Failure> {
    const ALPHA: &CStr = c"OfxImageEffectPropPreMultiplication";
    let plugin = instance(&effect)?.plugin;
    // A warp may uncover transparency, but a transition may not say so.
    let gains_alpha = out_args.is(ALPHA, "OfxImageOpaque") && !describe::is_transition(effect.properties()?);
    if gains_alpha {
        out_args.set_text(ALPHA, "OfxImageAlphaPremultiplied");
    }
    out_args.set_integer(c"OfxImageEffectFrameVarying", plugin.follows_time());
    Ok(if gains_alpha || plugin.follows_time() { ffi::OK } else { ffi::REPLY_DEFAULT })
}

/// The output covers the inputs' format, whatever their own regions of definition are.
pub fn region_of_definition(effect: Effect, in_args: Properties, out_args: Properties) -> Result<Status, Failure> {
    if effect.suites.quirks.has_only_whole_frames {
        return Ok(ffi::REPLY_DEFAULT);
    }
    let (_, host) = begin_action(&effect, in_args)?;
    out_args.set_numbers(c"OfxImageEffectPropRegionOfDefinition", &region_of(host.area(host.time)));
    Ok(ffi::OK)
}

/// Any pixel may read any part of an input.
pub fn regions_of_interest(effect: Effect, in_args: Properties, out_args: Properties) -> Result<Status, Failure> {
    let (instance, host) = begin_action(&effect, in_args)?;
    for (index, name) in describe::inputs(instance.plugin).iter().enumerate() {
        if let Some(area) = host.area_of_input(index, host.time) {
            out_args.set_numbers(&c_string(&format!("OfxImageClipPropRoI_{name}")), &region_of(area));
        }
    }
    Ok(ffi::OK)
}

pub fn frames_needed(effect: Effect, in_args: Properties, out_args: Properties) -> Result<Status, Failure> {
    let (instance, host) = begin_action(&effect, in_args)?;
    let ranges: Vec<f64> =
        instance.renderer.frames_needed(&host, host.time).iter().flat_map(|time| [*time; 2]).collect();
    for name in describe::inputs(instance.plugin) {
        out_args.set_numbers(&c_string(&format!("OfxImageClipPropFrameRange_{name}")), &ranges);
    }
    Ok(ffi::OK)
}

pub fn is_identity(effect: Effect, in_args: Properties, out_args: Properties) -> Result<Status, Failure> {
    let (instance, host) = begin_action(&effect, in_args)?;
    let Some(index) = instance.renderer.unchanged_input(&host, host.time) else { return Ok(ffi::REPLY_DEFAULT) };
    // No render follows to take down an old message.
    instance.messages.report(effect, &Report::default(), Urgency::Low);
    out_args
        .set_text(c"OfxPropName", describe::inputs(instance.plugin)[index])
        .set_numbers(c"OfxPropTime", &[host.time]);
    Ok(ffi::OK)
}

pub fn render(effect: Effect, in_args: Properties) -> Result<Status, Failure> {
    let (instance, mut host) = begin_action(&effect, in_args)?;
    let outcome = draw(instance, effect, in_args, &mut host);
    let fault = match host.failure.get().map_or(outcome, Err) {
        Ok(report) => {
            // A new effect that lacks its file, or a corner that is dragged too far, should not open a dialog.
            let is_urgent = |report: &Report| report.fault.is_some() && host.has_any_text();
            let urgency = |report: &Report| if is_urgent(report) { Urgency::High } else { Urgency::Low };
            report.inspect(|report| instance.messages.report(effect, report, urgency(report)));
            return Ok(ffi::OK);
        }
        // A host that has given up on a frame may have no more images for it, and wants no error.
        Err(_) if effect.is_aborted() => return Ok(ffi::OK),
        Err(Failure(ffi::OUT_OF_MEMORY)) => return Err(Failure(ffi::OUT_OF_MEMORY)),
        Err(Failure(ffi::WRONG_IMAGE_FORMAT)) => {
            "the host's pixels are of a kind that cannot be read: use 8 bits or floats"
        }
        Err(_) => "the host gave no image to draw in",
    };
    instance.messages.report(effect, &Report { fault: Some(fault.to_owned()), warnings: Vec::new() }, Urgency::High);
    Err(Failure(ffi::FAILED))
}

fn draw(
    instance: &Instance,
    effect: Effect,
    in_args: Properties,
    host: &mut HostAdapter,
) -> Result<Option<Report>, Failure> {
    let window = Bounds::new(in_args.integers(c"OfxImageEffectPropRenderWindow").ok_or(Failure(ffi::FAILED))?);
    let mut image = Image::new(effect.clip(OUTPUT)?.image(host.time, None)?)?.ok_or(Failure(ffi::FAILED))?;
    host.output_memory = image.memory.clone();
    let (host, is_draft) = (&*host, in_args.is_on(c"OfxImageEffectPropRenderQualityDraft"));
    let inputs = instance.renderer.inputs(host, host.time);
    let output = image.output(&window, host.area(host.time), host.mapping, is_draft);
    Ok(output.and_then(|mut output| instance.renderer.render(host, host.time, inputs, &mut output)))
}

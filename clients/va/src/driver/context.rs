//! Contexts: `vaBeginPicture` names a target, `vaRenderPicture` gathers the parts, `vaEndPicture` submits.

use lumasim_runtime::d3d12::{
    AlphaFillMode, ChromaSiting, ColorSpace, JpegHeaders, Rect, VideoProcessArguments, VideoProcessOutputDesc,
};

use super::jpeg::{Parts, Tables};
use super::pipeline::{Drawing, Pipeline};
use super::surface::{Habit, Picture, check_size};
use super::{Config, Driver, color};
use crate::error::Result;
use crate::gpu::{Layer, Layout, Size, Stream};
use crate::sys::{Id, Status};

pub struct Context {
    config: Config,
    habit: Habit,
    stream: Stream,
    tables: Tables,
    draft: Option<Draft>,
}

/// A picture that has begun.
struct Draft {
    target: Id,
    parts: Parts,
    drawings: Vec<Drawing>,
    /// Why it must not be made: a part was refused.
    refusal: Option<Status>,
}

impl Context {
    fn draft(&mut self) -> Result<&mut Draft> {
        self.draft.as_mut().ok_or_else(|| Status::OPERATION_FAILED.because("no picture has begun"))
    }
}

fn keeps_size(arguments: &VideoProcessArguments) -> bool {
    let (from, to) = (arguments.source_rectangle, arguments.destination_rectangle);
    let turned = if arguments.orientation.transposes() {
        (to.height(), to.width())
    } else {
        (to.width(), to.height())
    };
    turned == (from.width(), from.height()) && arguments.field.is_none()
}

impl Driver<'_> {
    pub fn create_context(&mut self, config: Id, size: Size, targets: &[Id]) -> Result<Id> {
        let &(config, _) = self.objects.configs.get(config)?;
        // A video processor takes any size, so programs may give it none.
        if config == Config::Decode || size != (0, 0) {
            check_size(size, self.max_side(config))?;
        }
        targets.iter().try_for_each(|&target| self.objects.surfaces.get(target).map(drop))?;
        let (habit, stream, tables) = Default::default();
        Ok(self.objects.contexts.insert(Context { config, habit, stream, tables, draft: None }))
    }

    pub fn destroy_context(&mut self, id: Id) -> Result {
        self.objects.contexts.remove(id).map(drop)
    }

    pub fn begin_picture(&mut self, id: Id, target: Id) -> Result {
        let context = self.objects.contexts.get_mut(id)?;
        self.objects.surfaces.get(target)?;
        context.draft = Some(Draft { target, parts: Parts::default(), drawings: Vec::new(), refusal: None });
        Ok(())
    }

    /// Runs `add`, which adds parts to the picture.
    pub fn render_picture(&mut self, id: Id, add: impl FnOnce(&mut Self) -> Result) -> Result {
        self.objects.contexts.get_mut(id)?.draft()?;
        let outcome = add(self);
        if let Err(error) = &outcome {
            self.objects.contexts.get_mut(id)?.draft()?.refusal = Some(error.status());
        }
        outcome
    }

    pub fn add_to_jpeg(&mut self, id: Id, buffer: Id) -> Result {
        let data = self.objects.buffers.get(buffer)?.data()?;
        match self.objects.contexts.get_mut(id)? {
            Context { config: Config::Decode, draft: Some(draft), tables, .. } => {
                draft.parts.add(data, tables)
            }
            _ => Err(Status::UNSUPPORTED_BUFFERTYPE
                .because(format_args!("a video processor takes no buffer of type {}", data.kind))),
        }
    }

    pub fn add_layer(&mut self, id: Id, pipeline: &Pipeline) -> Result {
        let context = self.objects.contexts.get_mut(id)?;
        if context.config == Config::Decode {
            return Err(Status::UNSUPPORTED_BUFFERTYPE.lacking("processing in the decoder"));
        }
        let (most, &mut Draft { target, ref drawings, .. }) = (self.hardware.max_layers(), context.draft()?);
        if drawings.len() == most {
            return Err(Status::MAX_NUM_EXCEEDED.lacking(format_args!("more than {most} layers")));
        }
        let drawing = pipeline.translate(self.objects, target)?;
        self.objects.contexts.get_mut(id)?.draft()?.drawings.push(drawing);
        Ok(())
    }

    pub fn end_picture(&mut self, id: Id) -> Result {
        let context = self.objects.contexts.get_mut(id)?;
        context.draft()?;
        let Draft { target, parts, drawings, refusal } = context.draft.take().expect("it has begun");
        match (refusal, context.config) {
            (Some(status), _) => Err(status.into()),
            (None, Config::Decode) => self.decode(id, &parts.to_file()?, target),
            (None, Config::Process) => self.process(id, &drawings, target),
        }
    }

    fn decode(&mut self, context: Id, file: &[u8], target: Id) -> Result {
        let headers = JpegHeaders::parse(file).map_err(|error| Status::INVALID_PARAMETER.because(error))?;
        let Context { habit, stream, .. } = self.objects.contexts.get_mut(context)?;
        let (surface, size) = (self.objects.surfaces.get_mut(target)?, (headers.width(), headers.height()));
        let (picture, (width, height)) = (Rect::of_size(size.0, size.1), surface.size);
        if !picture.fits(width, height) {
            let reason =
                format!("a picture of {}x{} does not fit a surface of {width}x{height}", size.0, size.1);
            return Err(Status::INVALID_SURFACE.because(reason));
        }
        let origin = self.hardware.arrive(stream, |hardware| {
            surface.open_to_write(hardware, habit)?;
            let (slot, memory) = surface.decode_slot(hardware)?;
            if memory.layout == Layout::Opaque || hardware.decodes_to(memory)? {
                return hardware.decode(slot, (&headers, file), memory);
            }
            let opaque = hardware.allocate(Layout::Opaque, memory.format, memory.size)?;
            hardware.decode(slot, (&headers, file), &opaque)?;
            hardware.copy((&opaque, picture), (memory, (0, 0)))?;
            hardware.recycle(opaque);
            Ok(())
        })?;
        surface.picture = Picture::made(size, Some(ColorSpace::JPEG), origin, habit);
        Ok(())
    }

    /// The bottom layer gives the picture its frame, its background and its colour space.
    fn process(&mut self, context: Id, drawings: &[Drawing], target: Id) -> Result {
        let bottom = drawings
            .first()
            .ok_or_else(|| Status::INVALID_PARAMETER.because("the picture has no pipeline"))?;
        let (habit, surfaces) = (&self.objects.contexts.get(context)?.habit, &mut self.objects.surfaces);
        let format = surfaces.get(target)?.pixels.format;
        let (standard, properties) = bottom.output_colors;
        let color_space = color::space(format, standard, properties, bottom.color_space)?;
        let hides_background =
            bottom.arguments.as_ref().is_some_and(|arguments| arguments.alpha_blending.is_none());
        let mut output = VideoProcessOutputDesc::new(format, color_space)
            .with_rgb_background(bottom.background)
            .with_alpha_fill_mode(if hides_background {
                AlphaFillMode::SourceStream(0)
            } else {
                AlphaFillMode::Background
            });

        for drawing in drawings {
            surfaces.get_mut(drawing.surface)?.open_to_read(self.hardware, &mut self.objects.uploads)?;
        }
        let mut origin = surfaces
            .get_mut(bottom.surface)?
            .open_to_read(self.hardware, &mut self.objects.uploads)?
            .pass_on();
        self.hardware.work_on(&mut origin)?;
        surfaces.get_mut(target)?.open_to_write(self.hardware, habit)?;
        let mut layers = Vec::new();
        for Drawing { surface, color_space, arguments, .. } in drawings {
            let (memory, color_space) = (surfaces.get(*surface)?.memory(), *color_space);
            layers.extend(arguments.clone().map(|arguments| Layer { memory, color_space, arguments }));
        }
        // A mere turn or flip is expected to lose nothing, so its chroma moves along and is not sited anew.
        if let [layer] = &mut layers[..]
            && (layer.memory.format, layer.color_space.siting) == (format, color_space.siting)
            && keeps_size(&layer.arguments)
        {
            (layer.color_space.siting, output.color_space.siting) =
                (ChromaSiting::Center, ChromaSiting::Center);
        }
        let memory = surfaces.get(target)?.memory();
        self.hardware.process(&layers, (memory, memory.whole()), output)?;
        let surface = surfaces.get_mut(target)?;
        surface.picture = Picture::made(surface.size, Some(color_space), origin, habit);
        Ok(())
    }
}

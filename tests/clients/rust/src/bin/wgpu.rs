//! Draws the test card with wgpu's GL back end, from an sRGB texture to an sRGB surface, until it is killed.

use std::error::Error;

use vkegl_clients::{SIDE, Window};
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BindingResource, CurrentSurfaceTexture};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
const CARD: [[u8; 4]; 4] = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [128, 128, 128, 255]];

fn main() -> Result<(), Box<dyn Error>> {
    let window = Window::open();
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle(Box::new(window)));
    let (raw_display_handle, raw_window_handle) = (Some(window.raw_display()), window.raw_window());
    let target = wgpu::SurfaceTargetUnsafe::RawHandle { raw_display_handle, raw_window_handle };
    // SAFETY: the window and its display last for the whole process.
    let surface = unsafe { instance.create_surface_unsafe(target) }?;
    let options = wgpu::RequestAdapterOptions { compatible_surface: Some(&surface), ..Default::default() };
    let adapter = pollster::block_on(instance.request_adapter(&options))?;
    eprintln!("renderer: {}", adapter.get_info().name);

    let required_limits = wgpu::Limits::downlevel_webgl2_defaults();
    let request = adapter.request_device(&wgpu::DeviceDescriptor { required_limits, ..Default::default() });
    let (device, queue) = pollster::block_on(request)?;
    let configuration = surface.get_default_config(&adapter, SIDE, SIDE).ok_or("the adapter cannot present")?;
    surface.configure(&device, &wgpu::SurfaceConfiguration { format: FORMAT, ..configuration });

    let pipeline = pipeline(&device);
    let bindings = bindings(&device, &queue, &pipeline);
    loop {
        let CurrentSurfaceTexture::Success(frame) = surface.get_current_texture() else {
            return Err("the surface gave no frame".into());
        };
        let view = frame.texture.create_view(&Default::default());
        let color = wgpu::RenderPassColorAttachment {
            view: &view,
            depth_slice: None,
            resolve_target: None,
            ops: <_>::default(),
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder
            .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() });
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.draw(0..3, 0..1);
        drop(pass);
        queue.submit([encoder.finish()]);
        queue.present(frame);
        device.poll(wgpu::PollType::wait_indefinitely())?;
        vkegl_clients::wait_for_next_frame();
    }
}

fn pipeline(device: &wgpu::Device) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("card.wgsl"));
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers: &[] },
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        multiview_mask: None,
        cache: None,
    })
}

fn bindings(device: &wgpu::Device, queue: &wgpu::Queue, pipeline: &wgpu::RenderPipeline) -> wgpu::BindGroup {
    let description = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 2, height: 2, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    let texture = device.create_texture_with_data(queue, &description, Default::default(), CARD.as_flattened());
    let (view, sampler) = (texture.create_view(&Default::default()), device.create_sampler(&Default::default()));
    let white = [1.0_f32.to_ne_bytes(); 4];
    let (contents, usage) = (white.as_flattened(), wgpu::BufferUsages::UNIFORM);
    let tint = device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage });

    let resources = [BindingResource::TextureView(&view), BindingResource::Sampler(&sampler), tint.as_entire_binding()];
    let entries: Vec<_> =
        (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
    let layout = pipeline.get_bind_group_layout(0);
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &layout, entries: &entries })
}

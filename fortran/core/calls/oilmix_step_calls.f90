!> The second and third levels of use: source terms, and the whole step.
module oilmix_step_calls
  use oilmix_aggregation, only: aggregate_cells
  use oilmix_batch_checks, only: batch, greatest_amount
  use oilmix_batch_threads, only: run_batch, sources_job, step_job
  use oilmix_breakup, only: strongest
  use oilmix_checks, only: message_length, require, require_each, require_range, require_size, &
                           scan_amounts, status_bad_argument, status_bad_setting, &
                           status_bad_value, status_ok, whole
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp
  use oilmix_model_setup, only: oilmix_model
  implicit none
  private

  public :: oilmix_step, oilmix_sources, oilmix_collide, gather_batch, gather_column

  !> Breaks, aggregates, mixes, lifts and settles every class over one time step, for one column
  !> (class, layer) or a batch (class, layer, column). Mixing comes from buoyancy, u and v, or
  !> from forcing%boundary_layer_depth, or from the host's diffusivity.
  interface oilmix_step
    module procedure step_of_column, step_of_batch
  end interface oilmix_step

  !> The rates of change of everything but transport, for a host with its own time stepping.
  interface oilmix_sources
    module procedure sources_of_column, sources_of_batch
  end interface oilmix_sources

contains

  subroutine step_of_batch(model, time_step, forcing, thickness, concentration, status, message, &
                           buoyancy, u, v, diffusivity, dissipation, bed, class_diffusivity, &
                           wet_layers, column_status, slick, water_density, water_viscosity, &
                           temperature)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step  !< [s]
    type(oilmix_forcing), target, intent(in) :: forcing(:)
    real(wp), contiguous, target, intent(in) :: thickness(:, :)            !< [m]
    real(wp), contiguous, target, intent(inout) :: concentration(:, :, :)  !< [kg m-3]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), contiguous, target, intent(in), optional :: buoyancy(:, :)     !< [m s-2]
    real(wp), contiguous, target, intent(in), optional :: u(:, :), v(:, :)   !< [m s-1]
    real(wp), contiguous, target, intent(in), optional :: diffusivity(:, :)  !< Interfaces [m2 s-1]
    real(wp), contiguous, target, intent(in), optional :: dissipation(:, :)  !< Layers [m2 s-3]
    !> (class, column); without it the bottom is closed [kg m-2].
    real(wp), contiguous, target, intent(inout), optional :: bed(:, :)
    !> (class, interface, column), in place of one diffusivity for all [m2 s-1].
    real(wp), contiguous, target, intent(in), optional :: class_diffusivity(:, :, :)
    integer, target, intent(in), optional :: wet_layers(:)        !< 0 is land
    integer, target, intent(inout), optional :: column_status(:)  !< Given: good columns still run
    !> (field, column) as `model%layout` has it; needed where the model has a slick.
    real(wp), contiguous, target, intent(inout), optional :: slick(:, :)
    !> Of each layer, in place of the settings' [kg m-3], [Pa s], [deg C].
    real(wp), contiguous, target, intent(in), optional, dimension(:, :) :: water_density, &
      water_viscosity, temperature

    type(batch) :: columns

    call gather_batch(columns, forcing, thickness, concentration, buoyancy, u, v, diffusivity, &
                      dissipation, bed, wet_layers, column_status, slick, water_density, &
                      water_viscosity, temperature)
    if (present(class_diffusivity)) columns%class_diffusivity => class_diffusivity
    call run_batch(model, step_job, time_step, columns, status, message)
  end subroutine step_of_batch

  subroutine step_of_column(model, time_step, forcing, thickness, concentration, status, message, &
                            buoyancy, u, v, diffusivity, dissipation, bed, class_diffusivity, &
                            slick, water_density, water_viscosity, temperature)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), contiguous, target, intent(in) :: thickness(:)
    real(wp), contiguous, target, intent(inout) :: concentration(:, :)
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), contiguous, target, intent(in), optional, dimension(:) :: buoyancy, u, v, &
      diffusivity, dissipation, water_density, water_viscosity, temperature
    real(wp), contiguous, target, intent(inout), optional :: bed(:), slick(:)
    real(wp), contiguous, target, intent(in), optional :: class_diffusivity(:, :)

    type(batch) :: columns
    type(oilmix_forcing), target :: one_forcing(1)

    one_forcing = forcing
    call gather_column(columns, one_forcing, thickness, concentration, buoyancy, u, v, &
                       diffusivity, dissipation, bed, slick, water_density, water_viscosity, &
                       temperature)
    if (present(class_diffusivity)) then
      columns%class_diffusivity(1:size(class_diffusivity, 1), 1:size(class_diffusivity, 2), 1:1) &
        => class_diffusivity
    end if
    call run_batch(model, step_job, time_step, columns, status, message)
  end subroutine step_of_column

  subroutine sources_of_batch(model, forcing, thickness, concentration, tendency, status, message, &
                              buoyancy, u, v, diffusivity, dissipation, bed, bed_tendency, &
                              wet_layers, column_status, slick, slick_tendency, water_density, &
                              water_viscosity, temperature)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), target, intent(in) :: forcing(:)
    real(wp), contiguous, target, intent(in) :: thickness(:, :), concentration(:, :, :)
    real(wp), contiguous, target, intent(inout) :: tendency(:, :, :)  !< [kg m-3 s-1]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), contiguous, target, intent(in), optional, dimension(:, :) :: buoyancy, u, v, &
      diffusivity, dissipation, bed, slick, water_density, water_viscosity, temperature
    real(wp), contiguous, target, intent(inout), optional, dimension(:, :) :: bed_tendency, &
      slick_tendency  !< [kg m-2 s-1]
    integer, target, intent(in), optional :: wet_layers(:)
    integer, target, intent(inout), optional :: column_status(:)

    type(batch) :: columns

    call gather_batch(columns, forcing, thickness, concentration, buoyancy, u, v, diffusivity, &
                      dissipation, bed, wet_layers, column_status, slick, water_density, &
                      water_viscosity, temperature)
    columns%tendency => tendency
    if (present(slick_tendency)) columns%slick_tendency => slick_tendency
    if (present(bed_tendency)) columns%bed_tendency => bed_tendency
    call run_batch(model, sources_job, 0.0_wp, columns, status, message)
  end subroutine sources_of_batch

  subroutine sources_of_column(model, forcing, thickness, concentration, tendency, status, &
                               message, buoyancy, u, v, diffusivity, dissipation, bed, &
                               bed_tendency, slick, slick_tendency, water_density, &
                               water_viscosity, temperature)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), contiguous, target, intent(in) :: thickness(:), concentration(:, :)
    real(wp), contiguous, target, intent(inout) :: tendency(:, :)
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), contiguous, target, intent(in), optional, dimension(:) :: buoyancy, u, v, &
      diffusivity, dissipation, bed, slick, water_density, water_viscosity, temperature
    real(wp), contiguous, target, intent(inout), optional :: bed_tendency(:), slick_tendency(:)

    type(batch) :: columns
    type(oilmix_forcing), target :: one_forcing(1)

    one_forcing = forcing
    call gather_column(columns, one_forcing, thickness, concentration, buoyancy, u, v, &
                       diffusivity, dissipation, bed, slick, water_density, water_viscosity, &
                       temperature)
    if (present(slick_tendency)) then
      columns%slick_tendency(1:size(slick_tendency), 1:1) => slick_tendency
    end if
    columns%tendency(1:size(tendency, 1), 1:size(tendency, 2), 1:1) => tendency
    if (present(bed_tendency)) columns%bed_tendency(1:size(bed_tendency), 1:1) => bed_tendency
    call run_batch(model, sources_job, 0.0_wp, columns, status, message)
  end subroutine sources_of_column

  !> Aggregation alone, in cells that need not form a column.
  pure subroutine oilmix_collide(model, time_step, dissipation, concentration, status, message)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: time_step                          !< [s]
    real(wp), intent(in) :: dissipation(:)                     !< (cell) [m2 s-3]
    real(wp), contiguous, intent(inout) :: concentration(:, :) !< (class, cell) [kg m-3]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=message_length) :: fault
    logical :: valid, empty
    integer :: cell

    fault = ""
    status = status_bad_setting
    message = "collisions need a model that is initialised with aggregates%enabled"
    if (model%aggregates == 0) return
    call require_range(fault, "time_step", time_step, 0.0_wp, 1.0e12_wp, "s")
    call require_size(fault, "concentration", shape(concentration), &
                      [model%classes, size(dissipation)])
    status = merge(status_ok, status_bad_argument, fault == "")
    if (status == status_ok) then
      call require_each(fault, "dissipation", "in cell", dissipation, 0.0_wp, strongest, "m2/s3")
      do cell = 1, size(dissipation)
        call scan_amounts(model%classes, concentration(:, cell), greatest_amount, valid, empty)
        if (valid) cycle
        call require_each(fault, "concentration in cell "//trim(whole(cell)), "of class", &
                          concentration(:, cell), 0.0_wp, greatest_amount, "kg/m3")
        exit
      end do
      status = merge(status_ok, status_bad_value, fault == "")
    end if
    message = fault
    if (status /= status_ok) return
    call aggregate_cells(model%tables%aggregation, time_step, dissipation, concentration)
  end subroutine oilmix_collide

  !> Points at the arrays that the step and the source terms share. The step writes through
  !> these pointers to arrays that its own interface declares intent(inout).
  subroutine gather_batch(columns, forcing, thickness, concentration, buoyancy, u, v, diffusivity, &
                          dissipation, bed, wet_layers, column_status, slick, water_density, &
                          water_viscosity, temperature)
    type(batch), intent(inout) :: columns
    type(oilmix_forcing), target, intent(in) :: forcing(:)
    real(wp), contiguous, target, intent(in) :: thickness(:, :), concentration(:, :, :)
    real(wp), contiguous, target, intent(in), optional, dimension(:, :) :: buoyancy, u, v, &
      diffusivity, dissipation, bed, slick, water_density, water_viscosity, temperature
    integer, target, intent(in), optional :: wet_layers(:), column_status(:)

    columns%forcing => forcing
    columns%thickness => thickness
    columns%concentration => concentration
    if (present(buoyancy)) columns%buoyancy => buoyancy
    if (present(u)) columns%u => u
    if (present(v)) columns%v => v
    if (present(diffusivity)) columns%diffusivity => diffusivity
    if (present(dissipation)) columns%dissipation => dissipation
    if (present(bed)) columns%bed => bed
    if (present(slick)) columns%slick => slick
    if (present(water_density)) columns%water_density => water_density
    if (present(water_viscosity)) columns%water_viscosity => water_viscosity
    if (present(temperature)) columns%temperature => temperature
    if (present(wet_layers)) columns%wet_layers => wet_layers
    if (present(column_status)) columns%column_status => column_status
  end subroutine gather_batch

  subroutine gather_column(columns, forcing, thickness, concentration, buoyancy, u, v, &
                           diffusivity, dissipation, bed, slick, water_density, water_viscosity, &
                           temperature)
    type(batch), intent(inout) :: columns
    type(oilmix_forcing), target, intent(in) :: forcing(:)
    real(wp), contiguous, target, intent(in) :: thickness(:), concentration(:, :)
    real(wp), contiguous, target, intent(in), optional, dimension(:) :: buoyancy, u, v, &
      diffusivity, dissipation, bed, slick, water_density, water_viscosity, temperature

    columns%forcing => forcing
    columns%thickness(1:size(thickness), 1:1) => thickness
    columns%concentration(1:size(concentration, 1), 1:size(concentration, 2), 1:1) => concentration
    if (present(buoyancy)) columns%buoyancy(1:size(buoyancy), 1:1) => buoyancy
    if (present(u)) columns%u(1:size(u), 1:1) => u
    if (present(v)) columns%v(1:size(v), 1:1) => v
    if (present(diffusivity)) columns%diffusivity(1:size(diffusivity), 1:1) => diffusivity
    if (present(dissipation)) columns%dissipation(1:size(dissipation), 1:1) => dissipation
    if (present(bed)) columns%bed(1:size(bed), 1:1) => bed
    if (present(slick)) columns%slick(1:size(slick), 1:1) => slick
    if (present(water_density)) columns%water_density(1:size(water_density), 1:1) => water_density
    if (present(water_viscosity)) then
      columns%water_viscosity(1:size(water_viscosity), 1:1) => water_viscosity
    end if
    if (present(temperature)) columns%temperature(1:size(temperature), 1:1) => temperature
  end subroutine gather_column
end module oilmix_step_calls

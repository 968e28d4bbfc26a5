!> What a host does with a slick besides stepping it: lay it, spray it, describe it and move it.
module oilmix_slick_calls
  use oilmix_batch_checks, only: batch, explain_slick, greatest_amount
  use oilmix_batch_threads, only: drift_job, run_batch
  use oilmix_breaker_sizes, only: breaker_shares
  use oilmix_checks, only: message_length, require, require_range, require_size, &
                           status_bad_argument, status_bad_setting, status_bad_value, status_ok
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp
  use oilmix_model_setup, only: oilmix_model
  use oilmix_ranges, only: require_in, temperatures, water_densities, wave_heights
  use oilmix_slick, only: film, film_of, lay_slick, spray_slick
  use oilmix_step_calls, only: gather_batch, gather_column
  use oilmix_water_column, only: layer_water
  implicit none
  private

  public :: oilmix_lay_slick, oilmix_spray, oilmix_describe_slick, oilmix_entrained_sizes
  public :: oilmix_drift

  !> What to add to the host's Eulerian current. The slick takes the surface Stokes drift, and
  !> `windage` along the wind; each class in each layer takes `stokes_share` of that Stokes drift.
  interface oilmix_drift
    module procedure drift_of_column, drift_of_batch
  end interface oilmix_drift

contains

  !> Adds fresh oil to one column's slick.
  pure subroutine oilmix_lay_slick(model, mass, thickness, slick, status, message)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: mass       !< As a mean over the cell [kg m-2]
    real(wp), intent(in) :: thickness  !< Of the new film [m]
    real(wp), intent(inout) :: slick(:)
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=message_length) :: fault

    call check_slick(model, slick, status, fault)
    call require_range(fault, "mass", mass, 0.0_wp, greatest_amount, "kg/m2")
    call require_range(fault, "thickness", thickness, 1.0e-9_wp, 10.0_wp, "m")
    call report(fault, status, message)
    if (status == status_ok) call lay_slick(model%tables%slick, mass, thickness, slick)
  end subroutine oilmix_lay_slick

  !> Dispersant reaches a share of the untreated oil in one column's slick.
  pure subroutine oilmix_spray(model, share, slick, status, message)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: share  !< [1]
    real(wp), intent(inout) :: slick(:)
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=message_length) :: fault

    call check_slick(model, slick, status, fault)
    call require_range(fault, "share", share, 0.0_wp, 1.0_wp, "")
    call report(fault, status, message)
    if (status == status_ok) call spray_slick(share, slick)
  end subroutine oilmix_spray

  !> The film's thickness and properties. With no oil afloat they are those of fresh oil.
  pure subroutine oilmix_describe_slick(model, slick, description, status, message, &
                                        water_density, temperature)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: slick(:)
    type(film), intent(out) :: description
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), intent(in), optional :: water_density, temperature  !< Under it [kg m-3], [deg C]

    character(len=message_length) :: fault
    type(layer_water) :: water

    call check_slick(model, slick, status, fault)
    water = model%tables%speeds%water
    if (present(water_density)) then
      water%density = water_density
      call require_in(fault, "water_density", water_density, water_densities)
    end if
    if (present(temperature)) then
      water%temperature = temperature
      call require_in(fault, "temperature", temperature, temperatures)
    end if
    call report(fault, status, message)
    if (status /= status_ok) return
    description = film_of(model%tables%slick, model%tables%weathering, water, slick)
  end subroutine oilmix_describe_slick

  !> The share of a film of the fresh oil that one breaker puts in each bin. Droplets that are
  !> larger than the last bin mostly rise straight back, and are left out.
  pure subroutine oilmix_entrained_sizes(model, thickness, wave_height, treated, shares, status, &
                                         message)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: thickness, wave_height  !< [m]
    logical, intent(in) :: treated
    real(wp), intent(inout) :: shares(:)  !< (bin) [1]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=message_length) :: fault

    call check_slick(model, spread(0.0_wp, 1, model%layout%slick_fields), status, fault)
    call require_size(fault, "shares", shape(shares), [model%droplets])
    call require_range(fault, "thickness", thickness, 1.0e-9_wp, 10.0_wp, "m")
    call require_in(fault, "wave_height", wave_height, wave_heights)
    call report(fault, status, message)
    if (status /= status_ok) return
    call breaker_shares(model%tables%sizes, model%settings%oil, model%settings%water%density, &
                        thickness, max(wave_height, 0.01_wp), treated, shares)
  end subroutine oilmix_entrained_sizes

  pure subroutine check_slick(model, slick, status, fault)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: slick(:)
    integer, intent(out) :: status
    character(len=*), intent(out) :: fault

    fault = ""
    status = status_bad_setting
    call require(fault, model%layout%slick_fields > 0, &
                 "a slick needs a model that is initialised with slick%enabled")
    if (fault /= "") return
    status = status_bad_argument
    call require_size(fault, "slick", shape(slick), [model%layout%slick_fields])
    if (fault /= "") return
    status = status_bad_value
    call explain_slick(fault, slick)
  end subroutine check_slick

  pure subroutine report(fault, status, message)
    character(len=*), intent(in) :: fault
    integer, intent(inout) :: status  !< On entry, the one for a fault
    character(len=*), intent(out) :: message

    message = fault
    if (fault == "") status = status_ok
  end subroutine report

  subroutine drift_of_batch(model, forcing, thickness, concentration, windage, stokes_share, &
                            status, message, buoyancy, u, v, diffusivity, slick, water_density, &
                            water_viscosity, temperature, rise_speeds, wet_layers, column_status)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), target, intent(in) :: forcing(:)
    real(wp), contiguous, target, intent(in) :: thickness(:, :), concentration(:, :, :)
    real(wp), target, intent(inout) :: windage(:)                         !< [m s-1]
    real(wp), contiguous, target, intent(inout) :: stokes_share(:, :, :)  !< As concentration [1]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), contiguous, target, intent(in), optional, dimension(:, :) :: buoyancy, u, v, &
      diffusivity, slick, water_density, water_viscosity, temperature
    !> As concentration, for a host that does the vertical transport itself [m s-1].
    real(wp), contiguous, target, intent(inout), optional :: rise_speeds(:, :, :)
    integer, target, intent(in), optional :: wet_layers(:)
    integer, target, intent(inout), optional :: column_status(:)

    type(batch) :: columns

    call gather_batch(columns, forcing, thickness, concentration, buoyancy, u, v, diffusivity, &
                      wet_layers=wet_layers, column_status=column_status, slick=slick, &
                      water_density=water_density, water_viscosity=water_viscosity, &
                      temperature=temperature)
    columns%windage => windage
    columns%stokes_share => stokes_share
    if (present(rise_speeds)) columns%rise_speeds => rise_speeds
    call run_batch(model, drift_job, 0.0_wp, columns, status, message)
  end subroutine drift_of_batch

  subroutine drift_of_column(model, forcing, thickness, concentration, windage, stokes_share, &
                             status, message, buoyancy, u, v, diffusivity, slick, water_density, &
                             water_viscosity, temperature, rise_speeds)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), contiguous, target, intent(in) :: thickness(:), concentration(:, :)
    real(wp), intent(inout) :: windage
    real(wp), contiguous, target, intent(inout) :: stokes_share(:, :)
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), contiguous, target, intent(in), optional, dimension(:) :: buoyancy, u, v, &
      diffusivity, slick, water_density, water_viscosity, temperature
    real(wp), contiguous, target, intent(inout), optional :: rise_speeds(:, :)

    type(batch) :: columns
    type(oilmix_forcing), target :: one_forcing(1)
    real(wp), target :: one_windage(1)

    one_forcing = forcing
    call gather_column(columns, one_forcing, thickness, concentration, buoyancy, u, v, &
                       diffusivity, slick=slick, water_density=water_density, &
                       water_viscosity=water_viscosity, temperature=temperature)
    columns%windage => one_windage
    columns%stokes_share(1:size(stokes_share, 1), 1:size(stokes_share, 2), 1:1) => stokes_share
    if (present(rise_speeds)) then
      columns%rise_speeds(1:size(rise_speeds, 1), 1:size(rise_speeds, 2), 1:1) => rise_speeds
    end if
    call run_batch(model, drift_job, 0.0_wp, columns, status, message)
    if (status == status_ok) windage = one_windage(1)
  end subroutine drift_of_column
end module oilmix_slick_calls

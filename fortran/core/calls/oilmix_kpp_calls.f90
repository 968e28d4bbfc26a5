!> The first level of use: mixing coefficients only.
module oilmix_kpp_calls
  use oilmix_batch_checks, only: batch
  use oilmix_batch_threads, only: mixing_job, run_batch
  use oilmix_checks, only: is_set, message_length, not_initialised, require, require_range, &
                           status_bad_setting, status_bad_value, status_ok
  use oilmix_column_forcing, only: oilmix_forcing, explain_forcing
  use oilmix_constants, only: wp
  use oilmix_langmuir, only: lagrangian_factors
  use oilmix_k_profile, only: k_profile, new_profile, profile_at
  use oilmix_model_setup, only: oilmix_model
  implicit none
  private

  public :: oilmix_kpp, oilmix_kpp_profile

  !> KPP at the n + 1 interfaces of one column, or of a batch (layer, column). Each result is
  !> optional. Give buoyancy, u and v, or forcing%boundary_layer_depth, or both.
  interface oilmix_kpp
    module procedure kpp_of_column, kpp_of_batch
  end interface oilmix_kpp

contains

  subroutine kpp_of_batch(model, forcing, thickness, status, message, buoyancy, u, v, viscosity, &
                          lagrangian_viscosity, diffusivity, oil_diffusivity, nonlocal_shape, &
                          boundary_layer_depth, langmuir_number, langmuir_floored, &
                          wet_layers, column_status)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), target, intent(in) :: forcing(:)
    real(wp), contiguous, target, intent(in) :: thickness(:, :)  !< [m]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), contiguous, target, intent(in), optional :: buoyancy(:, :)    !< [m s-2]
    real(wp), contiguous, target, intent(in), optional :: u(:, :), v(:, :)  !< [m s-1]
    real(wp), contiguous, target, intent(inout), optional, dimension(:, :) :: viscosity, &
      lagrangian_viscosity, diffusivity, oil_diffusivity                    !< [m2 s-1]
    real(wp), contiguous, target, intent(inout), optional :: nonlocal_shape(:, :)  !< [1]
    real(wp), target, intent(inout), optional :: boundary_layer_depth(:)    !< [m]
    real(wp), target, intent(inout), optional :: langmuir_number(:)         !< After the floor [1]
    logical, target, intent(inout), optional :: langmuir_floored(:)
    integer, target, intent(in), optional :: wet_layers(:)        !< 0 is land
    integer, target, intent(inout), optional :: column_status(:)  !< Given: good columns still run

    type(batch) :: columns

    columns%forcing => forcing
    columns%thickness => thickness
    if (present(buoyancy)) columns%buoyancy => buoyancy
    if (present(u)) columns%u => u
    if (present(v)) columns%v => v
    if (present(viscosity)) columns%viscosity => viscosity
    if (present(lagrangian_viscosity)) columns%lagrangian_viscosity => lagrangian_viscosity
    if (present(diffusivity)) columns%heat_diffusivity => diffusivity
    if (present(oil_diffusivity)) columns%oil_diffusivity => oil_diffusivity
    if (present(nonlocal_shape)) columns%nonlocal_shape => nonlocal_shape
    if (present(boundary_layer_depth)) columns%boundary_layer_depth => boundary_layer_depth
    if (present(langmuir_number)) columns%langmuir_number => langmuir_number
    if (present(langmuir_floored)) columns%langmuir_floored => langmuir_floored
    if (present(wet_layers)) columns%wet_layers => wet_layers
    if (present(column_status)) columns%column_status => column_status
    call run_batch(model, mixing_job, 0.0_wp, columns, status, message)
  end subroutine kpp_of_batch

  subroutine kpp_of_column(model, forcing, thickness, status, message, buoyancy, u, v, viscosity, &
                           lagrangian_viscosity, diffusivity, oil_diffusivity, nonlocal_shape, &
                           boundary_layer_depth, langmuir_number, langmuir_floored)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), contiguous, target, intent(in) :: thickness(:)
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), contiguous, target, intent(in), optional :: buoyancy(:), u(:), v(:)
    real(wp), contiguous, target, intent(inout), optional, dimension(:) :: viscosity, &
      lagrangian_viscosity, diffusivity, oil_diffusivity, nonlocal_shape
    real(wp), intent(inout), optional :: boundary_layer_depth, langmuir_number
    logical, intent(inout), optional :: langmuir_floored

    type(batch) :: columns
    type(oilmix_forcing), target :: one_forcing(1)
    real(wp), target :: depth(1), number(1)
    logical, target :: floored(1)

    one_forcing = forcing
    columns%forcing => one_forcing
    columns%boundary_layer_depth => depth
    columns%langmuir_number => number
    columns%langmuir_floored => floored
    columns%thickness(1:size(thickness), 1:1) => thickness
    if (present(buoyancy)) columns%buoyancy(1:size(buoyancy), 1:1) => buoyancy
    if (present(u)) columns%u(1:size(u), 1:1) => u
    if (present(v)) columns%v(1:size(v), 1:1) => v
    if (present(viscosity)) columns%viscosity(1:size(viscosity), 1:1) => viscosity
    if (present(lagrangian_viscosity)) then
      columns%lagrangian_viscosity(1:size(lagrangian_viscosity), 1:1) => lagrangian_viscosity
    end if
    if (present(diffusivity)) columns%heat_diffusivity(1:size(diffusivity), 1:1) => diffusivity
    if (present(oil_diffusivity)) then
      columns%oil_diffusivity(1:size(oil_diffusivity), 1:1) => oil_diffusivity
    end if
    if (present(nonlocal_shape)) then
      columns%nonlocal_shape(1:size(nonlocal_shape), 1:1) => nonlocal_shape
    end if
    call run_batch(model, mixing_job, 0.0_wp, columns, status, message)
    if (status /= status_ok) return
    if (present(boundary_layer_depth)) boundary_layer_depth = depth(1)
    if (present(langmuir_number)) langmuir_number = number(1)
    if (present(langmuir_floored)) langmuir_floored = floored(1)
  end subroutine kpp_of_column

  !> The boundary-layer part of KPP at any one depth, under forcing%boundary_layer_depth.
  pure subroutine oilmix_kpp_profile(model, forcing, depth, status, message, viscosity, &
                                     lagrangian_viscosity, diffusivity, oil_diffusivity, &
                                     nonlocal_shape, langmuir_number, langmuir_floored)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), intent(in) :: forcing
    real(wp), intent(in) :: depth  !< [m]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    real(wp), intent(inout), optional :: viscosity, lagrangian_viscosity, diffusivity, &
                                         oil_diffusivity, nonlocal_shape, langmuir_number
    logical, intent(inout), optional :: langmuir_floored

    character(len=message_length) :: fault
    type(k_profile) :: profile
    real(wp) :: momentum, heat, nonlocal, factor(1)

    fault = ""
    status = status_bad_setting
    message = not_initialised
    if (model%classes == 0) return
    call explain_forcing(fault, forcing)
    call require(fault, is_set(forcing%boundary_layer_depth), "boundary_layer_depth is not set")
    call require_range(fault, "depth", depth, 0.0_wp, 2.0e4_wp, "m")
    message = fault
    status = merge(status_ok, status_bad_value, fault == "")
    if (status /= status_ok) return
    profile = new_profile(model%scheme, forcing, forcing%boundary_layer_depth, [depth])
    call profile_at(profile, depth, momentum, heat, nonlocal)
    if (present(viscosity)) viscosity = momentum
    if (present(lagrangian_viscosity)) then
      call lagrangian_factors(profile%waves, 1, [depth], factor)
      lagrangian_viscosity = momentum/factor(1)
    end if
    if (present(diffusivity)) diffusivity = heat
    if (present(oil_diffusivity)) oil_diffusivity = heat*profile%waves%oil_share
    if (present(nonlocal_shape)) nonlocal_shape = nonlocal
    if (present(langmuir_number)) langmuir_number = profile%waves%number
    if (present(langmuir_floored)) langmuir_floored = profile%waves%floored
  end subroutine oilmix_kpp_profile
end module oilmix_kpp_calls

!> The C interface to the three levels of use and to the slick. See oilmix.h.
module oilmix_c_calls
  use, intrinsic :: iso_c_binding, only: c_double, c_f_pointer, c_int, c_ptr
  use oilmix_batch_checks, only: batch
  use oilmix_batch_threads, only: drift_job, mixing_job, run_batch, sources_job, step_job
  use oilmix_c_views, only: c_film, c_mixing, need, refusal, reply, view, view_columns, &
                            view_model, view_state
  use oilmix_checks, only: is_set, message_length, status_ok
  use oilmix_constants, only: wp
  use oilmix_model_setup, only: oilmix_model
  use oilmix_slick, only: film
  use oilmix_slick_calls, only: describe => oilmix_describe_slick, lay => oilmix_lay_slick, &
                                spray => oilmix_spray
  implicit none
  private

  public :: c_kpp, c_sources, c_step, c_drift, c_lay_slick, c_spray, c_describe_slick

contains

  integer(c_int) function c_kpp(handle, water, results, message) bind(c, name="oilmix_kpp")
    type(c_ptr), value :: handle, water, results, message

    type(oilmix_model), pointer :: model
    type(batch) :: columns
    type(c_mixing), pointer :: mixing
    integer :: faces(2)
    character(len=message_length) :: fault
    integer :: status

    call view_model(handle, model, fault)
    call view_columns(water, columns, fault)
    call need(fault, "mixing", results)
    c_kpp = refusal(fault, message)
    if (fault /= "") return
    call c_f_pointer(results, mixing)
    ! A host may pass the columns of its step, but KPP reads none of these.
    nullify (columns%diffusivity, columns%dissipation, columns%water_density, &
             columns%water_viscosity, columns%temperature)
    faces = shape(columns%thickness) + [1, 0]
    call view(mixing%viscosity, faces, columns%viscosity)
    call view(mixing%lagrangian_viscosity, faces, columns%lagrangian_viscosity)
    call view(mixing%diffusivity, faces, columns%heat_diffusivity)
    call view(mixing%oil_diffusivity, faces, columns%oil_diffusivity)
    call view(mixing%nonlocal_shape, faces, columns%nonlocal_shape)
    call view(mixing%boundary_layer_depth, faces(2), columns%boundary_layer_depth)
    call view(mixing%langmuir_number, faces(2), columns%langmuir_number)
    call run_batch(model, mixing_job, 0.0_wp, columns, status, fault)
    c_kpp = reply(status, fault, message)
  end function c_kpp

  integer(c_int) function c_sources(handle, water, state, tendency, message) &
    bind(c, name="oilmix_sources")
    type(c_ptr), value :: handle, water, state, tendency, message

    type(oilmix_model), pointer :: model
    type(batch) :: columns
    character(len=message_length) :: fault
    integer :: status

    call view_oil(handle, water, state, model, columns, fault)
    if (fault == "") then
      call view_state(tendency, "tendency", model, shape(columns%thickness), columns%tendency, &
                      columns%bed_tendency, columns%slick_tendency, fault)
    end if
    c_sources = refusal(fault, message)
    if (fault /= "") return
    call run_batch(model, sources_job, 0.0_wp, columns, status, fault)
    c_sources = reply(status, fault, message)
  end function c_sources

  integer(c_int) function c_step(handle, time_step, water, state, message) &
    bind(c, name="oilmix_step")
    type(c_ptr), value :: handle, water, state, message
    real(c_double), value :: time_step

    type(oilmix_model), pointer :: model
    type(batch) :: columns
    character(len=message_length) :: fault
    integer :: status

    call view_oil(handle, water, state, model, columns, fault)
    c_step = refusal(fault, message)
    if (fault /= "") return
    call run_batch(model, step_job, time_step, columns, status, fault)
    c_step = reply(status, fault, message)
  end function c_step

  integer(c_int) function c_drift(handle, water, state, windage, shares, speeds, message) &
    bind(c, name="oilmix_drift")
    type(c_ptr), value :: handle, water, state, windage, shares, speeds, message

    type(oilmix_model), pointer :: model
    type(batch) :: columns
    character(len=message_length) :: fault
    integer :: status

    call view_oil(handle, water, state, model, columns, fault)
    call need(fault, "windage", windage)
    call need(fault, "stokes_share", shares)
    c_drift = refusal(fault, message)
    if (fault /= "") return
    nullify (columns%bed, columns%dissipation)
    call view(windage, size(columns%forcing), columns%windage)
    call view(shares, shape(columns%concentration), columns%stokes_share)
    call view(speeds, shape(columns%concentration), columns%rise_speeds)
    call run_batch(model, drift_job, 0.0_wp, columns, status, fault)
    c_drift = reply(status, fault, message)
  end function c_drift

  integer(c_int) function c_lay_slick(handle, mass, thickness, state, message) &
    bind(c, name="oilmix_lay_slick")
    type(c_ptr), value :: handle, state, message
    real(c_double), value :: mass, thickness

    type(oilmix_model), pointer :: model
    real(wp), pointer :: slick(:)
    character(len=message_length) :: fault
    integer :: status

    call view_slick(handle, state, model, slick, fault)
    c_lay_slick = refusal(fault, message)
    if (fault /= "") return
    call lay(model, mass, thickness, slick, status, fault)
    c_lay_slick = reply(status, fault, message)
  end function c_lay_slick

  integer(c_int) function c_spray(handle, share, state, message) bind(c, name="oilmix_spray")
    type(c_ptr), value :: handle, state, message
    real(c_double), value :: share

    type(oilmix_model), pointer :: model
    real(wp), pointer :: slick(:)
    character(len=message_length) :: fault
    integer :: status

    call view_slick(handle, state, model, slick, fault)
    c_spray = refusal(fault, message)
    if (fault /= "") return
    call spray(model, share, slick, status, fault)
    c_spray = reply(status, fault, message)
  end function c_spray

  integer(c_int) function c_describe_slick(handle, state, density, temperature, result, message) &
    bind(c, name="oilmix_describe_slick")
    type(c_ptr), value :: handle, state, result, message
    real(c_double), value :: density, temperature

    type(oilmix_model), pointer :: model
    real(wp), pointer :: slick(:)
    type(c_film), pointer :: description
    type(film) :: sheet
    character(len=message_length) :: fault
    integer :: status

    call view_slick(handle, state, model, slick, fault)
    call need(fault, "film", result)
    c_describe_slick = refusal(fault, message)
    if (fault /= "") return
    associate (own => model%tables%speeds%water)
      call describe(model, slick, sheet, status, fault, &
                    merge(density, own%density, is_set(density)), &
                    merge(temperature, own%temperature, is_set(temperature)))
    end associate
    if (status == status_ok) then
      call c_f_pointer(result, description)
      description = c_film(sheet%thickness, sheet%cover, sheet%evaporated, sheet%water_fraction, &
                           sheet%oil%density, sheet%oil%viscosity, sheet%oil%tension)
    end if
    c_describe_slick = reply(status, fault, message)
  end function c_describe_slick

  subroutine view_oil(handle, water, state, model, columns, fault)
    type(c_ptr), intent(in) :: handle, water, state
    type(oilmix_model), pointer, intent(out) :: model
    type(batch), intent(out) :: columns
    character(len=*), intent(out) :: fault

    call view_model(handle, model, fault)
    call view_columns(water, columns, fault)
    if (fault /= "") return
    call view_state(state, "state", model, shape(columns%thickness), columns%concentration, &
                    columns%bed, columns%slick, fault)
  end subroutine view_oil

  subroutine view_slick(handle, state, model, slick, fault)
    type(c_ptr), intent(in) :: handle, state
    type(oilmix_model), pointer, intent(out) :: model
    real(wp), pointer, intent(out) :: slick(:)
    character(len=*), intent(out) :: fault

    slick => null()
    call view_model(handle, model, fault)
    call need(fault, "slick", state)
    if (fault == "") call view(state, model%layout%slick_fields, slick)
  end subroutine view_slick
end module oilmix_c_calls

!> Column physics for oil in the upper ocean. This is the only module that a host uses.
module oilmix
  use oilmix_breaker_sizes, only: oilmix_treated_diameter => treated_diameter
  use oilmix_breakup, only: oilmix_breakage_rate => breakage_rate, &
                            oilmix_slick_droplet_diameter => slick_droplet_diameter
  use oilmix_checks, only: oilmix_ok => status_ok, oilmix_bad_setting => status_bad_setting, &
                           oilmix_bad_argument => status_bad_argument, &
                           oilmix_bad_value => status_bad_value, &
                           oilmix_message_length => message_length
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_configuration, only: oilmix_settings, oilmix_oil => oil_properties, &
                                  oilmix_water => water_properties, &
                                  oilmix_choose_physics => choose_physics
  use oilmix_constants, only: oilmix_real => wp
  use oilmix_dissipation, only: oilmix_bottom_drag_coefficient => bottom_drag_coefficient
  use oilmix_kpp_calls, only: oilmix_kpp, oilmix_kpp_profile
  use oilmix_namelist, only: oilmix_read_settings, oilmix_parse_settings
  use oilmix_rise, only: oilmix_rise_speed => rise_speed, &
                         oilmix_stokes_rise_speed => stokes_rise_speed, &
                         oilmix_seawater_viscosity => seawater_viscosity
  use oilmix_model_setup, only: oilmix_model, oilmix_init
  use oilmix_slick, only: oilmix_film => film
  use oilmix_slick_calls, only: oilmix_describe_slick, oilmix_drift, oilmix_entrained_sizes, &
                                oilmix_lay_slick, oilmix_spray
  use oilmix_state_layout, only: oilmix_slick_oil => slick_oil, &
                                 oilmix_slick_treated => slick_treated, &
                                 oilmix_slick_cover => slick_cover
  use oilmix_step_calls, only: oilmix_step, oilmix_sources, oilmix_collide
  use oilmix_wind_waves, only: oilmix_friction_velocity => friction_velocity, &
                               oilmix_wind_from_friction_velocity => wind_from_friction_velocity, &
                               oilmix_whitecap_cover => whitecap_cover, &
                               oilmix_stokes_from_wave => stokes_from_wave, &
                               oilmix_stokes_from_sea_state => stokes_from_sea_state, &
                               oilmix_stokes_from_wind => stokes_from_wind
  ! What adapters share.
  use oilmix_advection, only: oilmix_advect
  use oilmix_host_arrays, only: oilmix_gather, oilmix_scatter, oilmix_seawater_density, &
                                oilmix_top_first
  use oilmix_releases, only: oilmix_add_release, oilmix_released
  use oilmix_spill_drift, only: oilmix_move_droplets, oilmix_move_slick
  use oilmix_spill_plan, only: oilmix_parse_plan, oilmix_plan
  use oilmix_spill_records, only: oilmix_report_is_due, oilmix_report_spill, oilmix_resume_spill, &
                                  oilmix_save_spill
  use oilmix_spill_rows, only: oilmix_oily_columns, oilmix_row_water, oilmix_step_row
  use oilmix_spill_state, only: oilmix_filter_spill, oilmix_spill, oilmix_start_spill
  use oilmix_tiles, only: oilmix_exchange, oilmix_reduction, oilmix_tile
  implicit none
  public
end module oilmix

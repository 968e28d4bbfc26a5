!> Column physics for oil in the upper ocean. This is the only module that a host uses.
module oilmix
  use oilmix_breakup, only: oilmix_breakage_rate => breakage_rate, &
                            oilmix_slick_droplet_diameter => slick_droplet_diameter
  use oilmix_checks, only: oilmix_ok => status_ok, oilmix_bad_setting => status_bad_setting, &
                           oilmix_bad_argument => status_bad_argument, &
                           oilmix_bad_value => status_bad_value, &
                           oilmix_message_length => message_length
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_configuration, only: oilmix_settings, oilmix_oil => oil_properties, &
                                  oilmix_water => water_properties
  use oilmix_constants, only: oilmix_real => wp
  use oilmix_dissipation, only: oilmix_bottom_drag_coefficient => bottom_drag_coefficient
  use oilmix_kpp_calls, only: oilmix_kpp, oilmix_kpp_profile
  use oilmix_namelist, only: oilmix_read_settings, oilmix_parse_settings
  use oilmix_rise, only: oilmix_rise_speed => rise_speed, &
                         oilmix_stokes_rise_speed => stokes_rise_speed
  use oilmix_model_setup, only: oilmix_model, oilmix_init
  use oilmix_step_calls, only: oilmix_step, oilmix_sources, oilmix_collide
  use oilmix_wind_waves, only: oilmix_friction_velocity => friction_velocity, &
                               oilmix_wind_from_friction_velocity => wind_from_friction_velocity, &
                               oilmix_whitecap_cover => whitecap_cover, &
                               oilmix_stokes_from_wave => stokes_from_wave, &
                               oilmix_stokes_from_sea_state => stokes_from_sea_state, &
                               oilmix_stokes_from_wind => stokes_from_wind
  implicit none
  public
end module oilmix

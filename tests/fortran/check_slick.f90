!> The switch in a namelist, and what the slick's calls refuse.
program check_slick
  use oilmix, only: oilmix_bad_argument, oilmix_bad_setting, oilmix_bad_value, oilmix_forcing, &
                    oilmix_lay_slick, oilmix_message_length, oilmix_model, oilmix_parse_settings, &
                    oilmix_settings, oilmix_slick_cover, oilmix_spray, oilmix_step
  use testing, only: wp, build, expect, expect_error, expect_ok, not_a_number, same_bits
  implicit none

  character(len=oilmix_message_length) :: message
  type(oilmix_forcing), parameter :: gale = oilmix_forcing(u_star=0.02_wp, &
                                                           boundary_layer_depth=20.0_wp)
  real(wp), parameter :: thickness(5) = 4.0_wp
  type(oilmix_settings) :: settings
  type(oilmix_model) :: model
  real(wp) :: oil(12, 5), slick(9), before(9)
  integer :: status

  call oilmix_parse_settings("&oilmix droplets%bins = 40, PHYSICS='sea' /", settings, status, &
                             message)
  call expect_ok(status, message)
  call expect(settings%droplets%bins == 40 .and. settings%kpp%scheme == "sea" .and. &
              settings%weathering%enabled, "the switch leaves what an earlier entry set")
  settings = oilmix_settings()
  call oilmix_parse_settings("&oilmix physics = 'ocean' /", settings, status, message)
  call expect_error(status, message, oilmix_bad_setting, "physics is 'ocean'; allowed: papers, sea")
  call oilmix_parse_settings("&oilmix slick%windage = 0.03 /", settings, status, message)
  call expect_error(status, message, oilmix_bad_setting, "no effect without slick%enabled")

  call build(model, "physics = 'sea', slick%sizes = 'li2017'")
  oil = 0.0_wp
  slick = 0.0_wp
  call oilmix_step(model, 60.0_wp, gale, thickness, oil, status, message)
  call expect_error(status, message, oilmix_bad_argument, "the model has a slick")
  call oilmix_step(model, 60.0_wp, gale, thickness, oil, status, message, slick=slick(:3))
  call expect_error(status, message, oilmix_bad_argument, "slick has shape 3 x 1; expected 9 x 1")
  call oilmix_lay_slick(model, 0.1_wp, 1.0e-3_wp, slick, status, message)
  call expect_ok(status, message)
  call oilmix_lay_slick(model, not_a_number(), 1.0e-3_wp, slick, status, message)
  call expect_error(status, message, oilmix_bad_value, "mass is NaN")

  slick(oilmix_slick_cover) = not_a_number()
  before = slick
  call oilmix_step(model, 60.0_wp, gale, thickness, oil, status, message, slick=slick)
  call expect_error(status, message, oilmix_bad_value, "column 1: the slick's cover is NaN")
  call oilmix_spray(model, 0.5_wp, slick, status, message)
  call expect_error(status, message, oilmix_bad_value, "the slick's cover is NaN")
  call expect(all(same_bits(slick, before)) .and. all(oil <= 0.0_wp), "the state is as it was")
  print "(a)", "passed"
end program check_slick
